/** What a contactless reader learns while it activates a card. */
export type RadioIdentity =
  | { type: 'A'; uid: Uint8Array; ats: Uint8Array }
  | { type: 'B'; uid: Uint8Array; applicationData: Uint8Array; protocolInfo: Uint8Array }
  | StorageIdentity
  | { type: 'FeliCa'; uid: Uint8Array }

/** A type A card that stops at ISO 14443-3. `cardName` is its number in PC/SC part 3. */
export interface StorageIdentity {
  type: 'A-3'
  uid: Uint8Array
  atqa: number
  sak: number
  cardName: number
}

/** A frame, one of the two answers of four bits, or nothing at all. */
export type Answer = Uint8Array | 'ack' | 'nak' | 'silence'

/** A chip that takes its own commands, not APDUs. Frames have no CRC. */
export interface Tag {
  reset(): void
  exchange(frame: Uint8Array): Answer
  /** A MIFARE Classic's commands, as they are given to a reader's chip that runs the cipher. */
  exchangeCiphered?(frame: Uint8Array): Answer
}

export type Interface = 'contact' | 'contactless'

/** A card's operating system: whole APDUs in, whole responses out. */
export interface CardSoftware {
  /** Forgets all that a real card loses with its power. */
  reset(): void
  process(command: Uint8Array): Uint8Array
}

export interface ContactCard extends CardSoftware {
  interface: 'contact'
  atr: Uint8Array
}

export interface ContactlessCard extends CardSoftware {
  interface: 'contactless'
  identity: RadioIdentity
  tag?: Tag
}

export type SimulatedCard = ContactCard | ContactlessCard

export interface CardKind {
  name: string
  title: string
  interface: Interface
  /** It has both contacts and an antenna. `interface` is the one that it uses unless told. */
  isDual?: boolean
  /** A heading for lists of cards. */
  group?: string
  /** A new card, as it leaves the factory. */
  create(through?: Interface): SimulatedCard
}

export const fits = (kind: CardKind, slot?: Interface): boolean =>
  slot !== undefined && (kind.interface === slot || Boolean(kind.isDual))
