import { toNumber } from '../bytes.ts'
import { spaced } from '../hex.ts'

export interface Response {
  data: Uint8Array
  sw: number
}

/** Splits off the status word, if the reply is long enough to have one. */
export function parseResponse(bytes: Uint8Array): Response | undefined {
  return bytes.length < 2 ? undefined : { data: bytes.subarray(0, -2), sw: toNumber(bytes.subarray(-2)) }
}

export const noStatusWord = (bytes: Uint8Array): string =>
  bytes.length === 0
    ? 'The reply is empty: it has no status word.'
    : `The reply is the single byte ${spaced(bytes)}: it has no status word.`
