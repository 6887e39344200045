import type { EventEmitter } from 'node:events'
import { messageOf } from '../../../../shared/errors.ts'
import { PcscError } from '../errors.ts'

// The native classes of the `pcsclite` package. Its JavaScript wrapper never says when the first list of readers is
// complete, and watches every reader for each instance, so we use the classes directly.

export type Callback<T> = (error: Error | null | undefined, value: T) => void

export interface AddonReader extends EventEmitter {
  get_status(callback: (error: Error | undefined, state: number, atr: Buffer) => void): void
  _connect(share: number, protocols: number, callback: Callback<number>): void
  _disconnect(disposition: number, callback: Callback<void>): void
  _transmit(command: Buffer, room: number, protocol: number, callback: Callback<Buffer>): void
  _control(command: Buffer, code: number, output: Buffer, callback: Callback<number>): void
}

export interface Addon {
  PCSCLite: new () => { start(callback: Callback<Buffer>): void }
  CardReader: new (name: string) => AddonReader
}

/** The addon gives the result only inside its message, beside text that may be localised. */
export function fromAddon(error: unknown): unknown {
  const [, call, result] = /^(SCard\w+) error:.*\(0x([0-9a-f]+)\)$/is.exec(messageOf(error)) ?? []
  return call && result ? new PcscError(call, BigInt(`0x${result}`)) : error
}
