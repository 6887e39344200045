/** What a contactless reader learns while it activates an ISO 14443-4 card. */
export type RadioIdentity =
  | { type: 'A'; uid: Uint8Array; ats: Uint8Array }
  | { type: 'B'; uid: Uint8Array; applicationData: Uint8Array; protocolInfo: Uint8Array }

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
}

export type SimulatedCard = ContactCard | ContactlessCard

export interface CardKind {
  name: string
  title: string
  interface: Interface
  /** A new card, as it leaves the factory. */
  create(): SimulatedCard
}
