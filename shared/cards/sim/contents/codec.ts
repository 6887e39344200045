import type { Field } from '../../../field.ts'

/** What earlier files have told. */
export interface Context {
  /** How many digits of the IMSI name the network, by EF.AD. */
  mncDigits?: number
}

/** Reads a transparent file, or one record. */
export interface Codec {
  fields(bytes: Uint8Array, context: Context): Field[]
  /** For the summary. Nothing if there is nothing to tell. */
  summary?(bytes: Uint8Array, context: Context): string | undefined
  /** Bytes that are all FF have a meaning, where in other files they are unused. */
  isBitmap?: boolean
  /** Of a service table: the numbers of the services that can be used. */
  inUse?(bytes: Uint8Array): number[]
}

export const listed = (items: readonly (string | undefined)[]): string | undefined =>
  items.filter(Boolean).join(', ') || undefined
