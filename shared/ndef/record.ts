import { utf8 } from '../bytes.ts'

/** The bits of a record's first byte. */
export const FLAG = { begin: 0x80, end: 0x40, chunk: 0x20, short: 0x10, id: 0x08, tnf: 0x07 } as const

/** Type name formats. */
export const TNF = {
  empty: 0,
  wellKnown: 1,
  mime: 2,
  absoluteUri: 3,
  external: 4,
  unknown: 5,
  unchanged: 6,
  reserved: 7,
} as const

/** By their code. */
export const TNF_NAMES = [
  'Empty',
  'Well-known type',
  'MIME type',
  'Absolute URI',
  'External type',
  'Unknown',
  'Unchanged',
  'Reserved',
] as const

export const APP_TYPE = 'android.com:pkg'
export const VCARD_TYPE = 'text/vcard'
export const WIFI_TYPE = 'application/vnd.wfa.wsc'

export interface Poster {
  uri: string
  /** By language. */
  titles: Record<string, string>
  action?: 'exec' | 'save' | 'edit'
  /** The size in bytes and the MIME type of what the URI leads to. */
  size?: number
  type?: string
  icons: { type: string; size: number }[]
}

export interface Contact {
  name?: string
  organisation?: string
  title?: string
  phones: string[]
  emails: string[]
  urls: string[]
  addresses: string[]
  note?: string
}

export interface WifiCredential {
  ssid: string
  key?: string
  authentication?: string
  encryption?: string
  mac?: string
}

export interface Handover {
  role: 'select' | 'request'
  version: string
  /** `reference` is the id of the record that describes the carrier. */
  carriers: { powerState: string; reference: string; auxiliary: string[] }[]
}

/** What a payload says, where its type is one that we know. */
export interface Meaning {
  text?: string
  language?: string
  encoding?: 'UTF-8' | 'UTF-16'
  /** Of a URI record, a smart poster or an absolute URI. */
  uri?: string
  poster?: Poster
  contact?: Contact
  /** The first, if the record holds several. */
  wifi?: WifiCredential
  /** The package that an Android application record names. */
  app?: string
  handover?: Handover
  /** The payload of a MIME or external record, if it is plain text. */
  content?: string
}

export interface NdefRecord extends Meaning {
  tnf: number
  /** As text: `T`, `U`, `text/plain`. */
  type: string
  /** Only where the type is not UTF-8, so that `type` cannot give its bytes back. */
  typeBytes?: Uint8Array
  id: Uint8Array
  payload: Uint8Array
}

export const typeBytesOf = ({ type, typeBytes }: NdefRecord): Uint8Array => typeBytes ?? utf8(type)

export const newRecord = (tnf: number, type: string, payload: Uint8Array): NdefRecord => ({
  tnf,
  type,
  id: new Uint8Array(),
  payload,
})

const WELL_KNOWN_KINDS = { T: 'text', U: 'uri', Sp: 'poster', Hs: 'handover', Hr: 'handover' } as const

/** Well-known types are told apart by case; MIME and external types are not. */
export function kindOf({ tnf, type }: NdefRecord) {
  if (tnf === TNF.wellKnown) return Object.entries(WELL_KNOWN_KINDS).find(([name]) => name === type)?.[1]
  const name = type.toLowerCase().split(';')[0]?.trim()
  if (tnf === TNF.external) return name === APP_TYPE ? 'app' : 'external'
  if (tnf !== TNF.mime) return undefined
  return name === WIFI_TYPE ? 'wifi' : name === VCARD_TYPE || name === 'text/x-vcard' ? 'vcard' : 'mime'
}

export const wellKnownIn = (records: readonly NdefRecord[], type: string): NdefRecord[] =>
  records.filter((record) => record.tnf === TNF.wellKnown && record.type === type)
