import type { Abi } from './abi.ts'
import type { StateAnswer, StateQuery } from './structs.ts'

/** The PC/SC functions, free of the platform's layouts. Each blocks, and throws a `PcscError` unless it succeeds. */
export interface PcscApi {
  readonly abi: Abi
  establishContext(): bigint
  releaseContext(context: bigint): void
  /** The size of the reader list, in characters. */
  readerListSize(context: bigint): number
  listReaders(context: bigint, size: number): Uint8Array[]
  getStatusChange(context: bigint, timeoutMs: number, queries: StateQuery[]): StateAnswer[]
  connect(context: bigint, address: Uint8Array, share: number, protocols: number): { card: bigint; protocol: number }
  /** Gives the active protocol. */
  reconnect(card: bigint, share: number, protocols: number, disposition: number): number
  disconnect(card: bigint, disposition: number): void
  beginTransaction(card: bigint): void
  endTransaction(card: bigint, disposition: number): void
  /** Gives the ATR. */
  status(card: bigint): Uint8Array
  transmit(card: bigint, protocol: number, command: Uint8Array): Uint8Array
  control(card: bigint, code: number, command: Uint8Array): Uint8Array
  getAttribute(card: bigint, id: number): Uint8Array
  setAttribute(card: bigint, id: number, value: Uint8Array): void
}
