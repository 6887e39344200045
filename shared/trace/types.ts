import type { TableId } from '../control/model.ts'
import type { Problem } from '../errors.ts'
import type { Span } from '../field.ts'
import type { Protocol } from '../link.ts'

interface Stamp {
  /** In milliseconds: since 1970 if the trace `hasDates`, else from some start of its own. Null where it is not told. */
  time: number | null
  /** Empty where the file does not name it. */
  reader: string
}

/** Bytes are upper-case hex with no spaces, and `**` for each that the file masks. */
export interface TraceExchange extends Stamp {
  kind: 'apdu' | 'control'
  command: string
  /** Null where none came. */
  response: string | null
  /** In milliseconds. */
  duration: number | null
  problem?: Problem
  /** For a command to the reader: its model, and what it was called when it was sent. */
  table?: TableId
  meaning?: string
  /** Where a file that shows its secrets says that they are. */
  commandSecrets?: Span[]
  responseSecrets?: Span[]
}

/** A card or a reader came or went, or a card was reset. One with an ATR starts the card afresh. */
export interface TraceEvent extends Stamp {
  kind: 'event'
  meaning: string
  atr: string | null
  protocol?: Protocol
}

export type TraceRecord = TraceExchange | TraceEvent

/** A recording, or another tool's log. Plain data. */
export interface Trace {
  /** The format's title, such as "pcscd log". */
  format: string
  hasDates: boolean
  records: TraceRecord[]
  /** Whole sentences, such as that the file is cut off, and where. */
  warnings: string[]
}

export const MAX_TRACE_BYTES = 256 * 1024 * 1024
