// The Scripts tab's part of the contract.

export const SCRIPT_REQUESTS = {}

export type ScriptEvent = never
