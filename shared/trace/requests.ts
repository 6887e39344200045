// The part of the contract for files, recording and replay.

export const TRACE_REQUESTS = {}

export type TraceServiceEvent = never
