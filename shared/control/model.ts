import type { Item, Message } from './parts.ts'

/** One command of a reader, with the replies that it can get. */
export interface Operation {
  /** Its name in the log. No two in a model have the same. */
  title: string
  command: Message
  /** The first that fits counts. A bare status word 6xxx is a refusal of any command. */
  replies: readonly Message[]
  /**
   * `escape`, the default, goes through the driver's control call, and `card` as an APDU while a card is connected.
   * `either` goes as an APDU when a tag is there, and else as an escape.
   */
  route?: 'escape' | 'card' | 'either'
  /** A command of PC/SC itself, which the APDU decoders already explain. */
  isStandard?: true
  /** Why its bytes are in doubt. It is then never sent unless the user asks for it. */
  unverified?: string
}

/** Settings that are written together. */
export interface Register {
  id: string
  /** The heading that it stands under. */
  group: string
  /** The items of the word that `write` takes, and that the reply to `read` holds. */
  items: readonly Item[]
  read?: Operation
  write: Operation
  /** The whole word as the reader leaves the factory, where the manual gives it. */
  factory?: number
  /** `permanent` outlasts unplugging. `momentary` follows the card or the firmware, so a settings file leaves it out. */
  life?: 'permanent' | 'momentary'
}

export interface Action extends Operation {
  id: string
  group: string
  hint?: string
  /** What it may cost, whatever its arguments. */
  risk?: string
  /** It works on a contact card, which must be powered, and be the one that the user saw. */
  needsCard?: true
  /** Settings may read differently afterwards. */
  changesSettings?: true
}

/** Inside a command to a PN532, as the data of ACS's direct transmit, or in PC/SC's transparent session. */
export type PassThrough = 'pn532' | 'direct' | 'session'

/** How a reader handles storage tags. What is not said here is found out by trying. */
export interface TagSupport {
  /** How many MIFARE Classic blocks one command carries. */
  blocks?: 'one' | 'several'
  /** How a tag's own commands reach it. */
  passThrough?: PassThrough
  /** The only kind of tag for which its manual confirms that. */
  confirmedFor?: 'felica'
}

export interface Model {
  id: string
  title: string
  names?: RegExp
  usbIds?: readonly string[]
  /** What its firmware calls itself. */
  firmwareName?: RegExp
  /** Another model that may hide behind the same name or USB id. */
  lookalike?: { model: string; names: RegExp; usbId: string }
  /** What to tell the user about the whole table. */
  note?: string
  /** Commands that only read facts about the reader. The first gives `firmware`. */
  queries: readonly Operation[]
  registers(firmware: string | null): readonly Register[]
  /** A firmware version for each layout of the registers, where there are several. */
  layouts?: readonly string[]
  actions: readonly Action[]
  tags?: TagSupport
}

/** Names the commands that one reader has. */
export interface TableId {
  model: string
  firmware: string | null
}
