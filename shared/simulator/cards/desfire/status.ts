/** The second byte of the status word of a wrapped command. */
export const STATUS = {
  ok: 0x00,
  noChanges: 0x0c,
  outOfMemory: 0x0e,
  illegalCommand: 0x1c,
  noKey: 0x40,
  length: 0x7e,
  denied: 0x9d,
  parameter: 0x9e,
  noApplication: 0xa0,
  authentication: 0xae,
  more: 0xaf,
  boundary: 0xbe,
  aborted: 0xca,
  count: 0xce,
  duplicate: 0xde,
  noFile: 0xf0,
}

/** What a command comes to: a status, data for the host, or a call for more of the host's data. */
export type Outcome = number | Uint8Array | Uint8Array[] | ((more: Uint8Array) => Outcome)
