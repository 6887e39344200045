// The members of the Ultralight family, by NXP's data sheets.

export const PAGE_BYTES = 4
export const FIRST_USER_PAGE = 4
/** Every member has these, and an address has one byte. */
export const LEAST_PAGES = 16
export const MOST_PAGES = 256

export interface UltralightModel {
  title: string
  pages: number
  /** The page after the last one for the user's data. */
  userEnd: number
  /** Bytes 2 and 6 of the reply to GET_VERSION. The two oldest chips do not know that command. */
  version?: [product: number, size: number]
  /** The page of the lock bits for pages 16 and up. */
  lockPage?: number
  /** The first of four pages: two of configuration, the password and its acknowledgement. */
  configPage?: number
  /** The size byte of the capability container that NXP ships or advises. */
  containerSize: number
}

const ULTRALIGHT = 0x03
const NTAG = 0x04

const PAGES_20 = { pages: 20, userEnd: 0x10, configPage: 0x10, containerSize: 0x06 }
const PAGES_41 = { pages: 41, userEnd: 0x24, lockPage: 0x24, configPage: 0x25, containerSize: 0x10 }

const ntag = (title: string, size: number, lockPage: number, containerSize: number): UltralightModel => ({
  title,
  pages: lockPage + 5,
  userEnd: lockPage,
  version: [NTAG, size],
  lockPage,
  configPage: lockPage + 1,
  containerSize,
})

/** Where two have the same size, the commoner comes first. */
export const ULTRALIGHT_MODELS = {
  ultralight: { title: 'MIFARE Ultralight', pages: 16, userEnd: 0x10, containerSize: 0x06 },
  'ultralight-ev1-48': { title: 'MIFARE Ultralight EV1 (MF0UL11)', version: [ULTRALIGHT, 0x0b], ...PAGES_20 },
  'ultralight-ev1-128': { title: 'MIFARE Ultralight EV1 (MF0UL21)', version: [ULTRALIGHT, 0x0e], ...PAGES_41 },
  ntag210: { title: 'NTAG210', version: [NTAG, 0x0b], ...PAGES_20 },
  ntag212: { title: 'NTAG212', version: [NTAG, 0x0e], ...PAGES_41 },
  ntag213: ntag('NTAG213', 0x0f, 0x28, 0x12),
  ntag215: ntag('NTAG215', 0x11, 0x82, 0x3e),
  ntag216: ntag('NTAG216', 0x13, 0xe2, 0x6d),
  'ultralight-c': { title: 'MIFARE Ultralight C', pages: 48, userEnd: 0x28, lockPage: 0x28, containerSize: 0x12 },
} satisfies Record<string, UltralightModel>

export type UltralightId = keyof typeof ULTRALIGHT_MODELS

export const ULTRALIGHT_IDS = Object.keys(ULTRALIGHT_MODELS) as UltralightId[]

/** The pages of an Ultralight C that follow its lock page. Its key takes four, and cannot be read. */
export const ULTRALIGHT_C = { counter: 0x29, auth0: 0x2a, auth1: 0x2b, key: 0x2c } as const

/** Gives nothing for a chip that is not one of these. */
export const ultralightModel = (chip: string): UltralightModel | undefined =>
  Object.hasOwn(ULTRALIGHT_MODELS, chip) ? ULTRALIGHT_MODELS[chip as UltralightId] : undefined

const NXP = 0x04
/** The NTAG I2C, and chips of a later major version, share these chips' size bytes but not their memory. */
const I2C = 0x05

export const modelWithVersion = ([, vendor, product, subtype, major, , size]: Uint8Array): UltralightId | undefined =>
  vendor === NXP && subtype !== I2C && major === 1
    ? ULTRALIGHT_IDS.find((id) => ultralightModel(id)?.version?.join() === [product, size].join())
    : undefined

export const modelWithPages = (pages: number): UltralightId | undefined =>
  ULTRALIGHT_IDS.find((id) => ULTRALIGHT_MODELS[id].pages === pages)
