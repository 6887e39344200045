import type { Problem, Reply } from '../../../shared/errors.ts'
import type { SlotInfo } from '../../../shared/readers.ts'
import type { PackedRun } from './packing.ts'

// What the service and its helper processes say to each other.

export type Binding = 'system' | 'pcsclite'

/** A helper either watches all readers or drives one. `run` drives too, and gets ready for a script's long runs. */
export type Role = 'watch' | 'drive' | 'run'

export interface WatchedSlot extends SlotInfo {
  /** The name as PC/SC gave it, which need not be valid text. */
  address: Uint8Array
}

/** A watcher sends one at least every `HEARTBEAT_MS`, so that silence means it hangs. */
export type WatchReport = { slots: WatchedSlot[] } | { problem: Problem }

export const HEARTBEAT_MS = 1000

export interface CardState {
  /** PC/SC's number for the active protocol. */
  protocol: number
  atr: Uint8Array | null
}

type Awaitable<T> = T | Promise<T>

/** One card handle, call for call as PC/SC has it. */
export interface Driver {
  connect(address: Uint8Array, share: number, protocols: number): Awaitable<CardState>
  reconnect(share: number, protocols: number, disposition: number): Awaitable<CardState>
  disconnect(): Awaitable<void>
  transmit(command: Uint8Array): Awaitable<Uint8Array>
  control(code: number, command: Uint8Array): Awaitable<Uint8Array>
  getAttribute(id: number): Awaitable<Uint8Array>
  setAttribute(id: number, value: Uint8Array): Awaitable<void>
  beginTransaction(): Awaitable<void>
  endTransaction(): Awaitable<void>
  /** Any harmless call on the handle. */
  touch(): Awaitable<void>
}

/** All that a driving helper does. */
export interface Calls extends Driver {
  /** Before its own reply it sends those of the card, packed, in any number of messages. */
  transmitRun(run: PackedRun): Awaitable<void>
}

export interface DriverCall<Method extends keyof Calls = keyof Calls> {
  method: Method
  args: Parameters<Calls[Method]>
}

/** The service's end of a helper process. */
export interface Helper {
  send(call: DriverCall): void
  /** Ends the process at once, whatever it is doing. No event follows. */
  kill(): void
}

export interface HelperEvents {
  /** A report from a watcher, or a driver's reply to the call under way. */
  message(message: WatchReport | Reply | Uint8Array): void
  exit(): void
}

/** The host's way to start a helper: `utilityProcess` in Electron, `fork` elsewhere. Messages are cloned. */
export type StartHelper = (args: [Binding, Role], events: HelperEvents) => Helper
