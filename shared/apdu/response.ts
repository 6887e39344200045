import { spaced } from '../hex.ts'

export interface Response {
  data: Uint8Array
  sw: number
}

/** Splits off the status word, if the reply is long enough to have one. */
export function parseResponse(bytes: Uint8Array): Response | undefined {
  const end = bytes.length - 2
  if (end < 0) return undefined
  return { data: bytes.subarray(0, end), sw: ((bytes[end] as number) << 8) | (bytes[end + 1] as number) }
}

export const noStatusWord = (bytes: Uint8Array): string =>
  bytes.length === 0
    ? 'The reply is empty: it has no status word.'
    : `The reply is the single byte ${spaced(bytes)}: it has no status word.`
