import type { RunCommand } from '../shared/apdu/run.ts'
import type { CardscopeError } from '../shared/errors.ts'
import type { Span } from '../shared/field.ts'
import type { Protocol } from '../shared/link.ts'
import type { ConnectOptions, ModuleStatus, ResetKind, SlotInfo } from '../shared/readers.ts'
import type { Platform } from './modules/pcsc/constants.ts'

/** All that a module sees at one moment. The manager works out the events from one to the next. */
export interface ModuleSnapshot {
  status: ModuleStatus
  slots: SlotInfo[]
}

export interface LinkState {
  protocol: Protocol | null
  /** Null without a card, and where the module cannot ask for it. */
  atr: Uint8Array | null
}

/** `duration` is in milliseconds. */
export type OnReply = (reply: Uint8Array, duration: number) => void

/** What a module knows of an exchange that its bytes do not show. */
export interface ReplyMarks {
  /** Where the reply has zeros in place of bytes that the module does not know. */
  withheld: Span[]
  commandSecrets: Span[]
  responseSecrets: Span[]
}

/** The way to one reader. The manager makes one call at a time, and only `connect` while there is no connection. */
export interface ReaderLink {
  connect(options: ConnectOptions): Promise<LinkState>
  reset(kind: ResetKind, options: ConnectOptions): Promise<LinkState>
  /** Leaves the card as it is. */
  disconnect(): Promise<void>
  transmit(command: Uint8Array): Promise<Uint8Array>
  /**
   * Sends the first command, and as many after it as suits the link while `mayGoOn` allows.
   * For a link on which a call costs more than a command.
   */
  transmitRun?(commands: readonly RunCommand[], onReply: OnReply): Promise<void>
  /** For a reply that `transmit` or `control` gave. */
  marksOf?(reply: Uint8Array): ReplyMarks | undefined
  /** The AIDs that a recording has selected. */
  recordedAids?(): string[]
  /** The control code that this module's platform gives to a function number, such as 3400. */
  controlCode(number: number): number
  /** Whose drivers stand behind the link; pcsc-lite's unless it says. */
  readonly platform?: Platform
  /** `leastTimeoutMs` lengthens the link's time-out, for a call that waits for a person. */
  control(code: number, command: Uint8Array, leastTimeoutMs?: number): Promise<Uint8Array>
  getAttribute(id: number): Promise<Uint8Array>
  setAttribute(id: number, value: Uint8Array): Promise<void>
  beginTransaction(): Promise<void>
  endTransaction(): Promise<void>
  /** Drops the connection and all that it holds at once; a call under way fails with `reason`. */
  abort(reason: CardscopeError): void
}

/** A source of readers. */
export interface ReaderModule {
  readonly name: string
  /** Reports the present state, and then every change, until stopped. */
  start(report: (snapshot: ModuleSnapshot) => void): void
  link(reader: string): ReaderLink
  stop(): void
}
