import { CHIPS, type ChipId, type FamilyId } from './chips.ts'
import type { Image } from './image.ts'

/** The blocks of a FeliCa card that can be read with no key. Codes are four hex digits, high byte first. */
export interface FelicaService {
  system: string
  /** The service code to read them with. */
  read: string
  /** The code to write them with, if there is one that needs no key. */
  write?: string
  /** Their numbers, in the order that they have in the image. */
  blocks: number[]
}

export interface FelicaSystem {
  code: string
  /** The codes of the services that need a key. */
  shut: string[]
}

export interface TagFile {
  /** Four hex digits. */
  id: string
  size: number
}

/** All that is known of a card's memory, as plain JSON with bytes in hex. */
export interface Dump {
  chip: ChipId
  /** The chip was told by its size, not by its own word. */
  guessed?: boolean
  /** A FeliCa card's is its IDm. */
  uid: string | null
  image: Image
  /** High byte first. */
  atqa?: string
  sak?: string
  ats?: string
  /** The reply to GET_VERSION. */
  version?: string
  /** The originality signature. */
  signature?: string
  /** Counters 0 to 2 of an Ultralight EV1; an NTAG has only the last. Null where one is not known. */
  counters?: (number | null)[]
  /** The tearing flag of each counter. */
  tearing?: (string | null)[]
  pmm?: string
  systems?: FelicaSystem[]
  /** The image holds their blocks one after the other. */
  services?: FelicaService[]
  /** The same for a Type 4 tag: its capability container, then its NDEF file. None if it has no NDEF application. */
  files?: TagFile[]
}

export const familyOf = ({ chip }: Pick<Dump, 'chip'>): FamilyId => CHIPS[chip].family

/** A card is a Type 4 tag only once it has the NDEF application. */
export const titleOf = ({ chip, image }: Pick<Dump, 'chip'> & { image?: Image }): string =>
  chip === 'type4' && image === '' ? 'ISO 14443-4 card' : CHIPS[chip].title
