/** Constants of the PC/SC C interface that are the same on every platform. */

export const SHARE = { exclusive: 1, shared: 2, direct: 3 } as const
export const PROTOCOL = { 'T=0': 1, 'T=1': 2, any: 3 } as const
export const DISPOSITION = { leave: 0, warm: 1, cold: 2 } as const

export const STATE = {
  unaware: 0,
  changed: 0x2,
  unknown: 0x4,
  present: 0x20,
  exclusive: 0x80,
  mute: 0x200,
} as const

export const RESULT = {
  insufficientBuffer: 0x80100008,
  unknownReader: 0x80100009,
  timeout: 0x8010000a,
  readerUnavailable: 0x80100017,
  noReaders: 0x8010002e,
} as const

/** The most data that an extended APDU returns, and the status word. */
export const RECEIVE_BYTES = 65_538

export type Platform = 'linux' | 'darwin' | 'win32'

/** The BSDs run pcsc-lite, as Linux does. */
export const platformOf = (name: string): Platform => (name === 'darwin' || name === 'win32' ? name : 'linux')

export const controlCode = (platform: Platform, number: number): number =>
  platform === 'win32' ? 0x00310000 + 4 * number : 0x42000000 + number
