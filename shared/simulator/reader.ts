import type { ContactlessCard, Interface } from './card.ts'

/** A card as PC/SC sees it through a reader. */
export interface PoweredCard {
  atr: Uint8Array
  reset(): void
  process(command: Uint8Array): Uint8Array
}

/** One reader's own behaviour, shared by its slots. */
export interface Firmware {
  /** Makes a contactless card look like a contact one. */
  present?(card: ContactlessCard): PoweredCard
  /** The reply to an escape command, or nothing where the reader rejects it. */
  escape(command: Uint8Array): Uint8Array | undefined
}

export interface SlotModel {
  name: string
  interface: Interface
  /** The card that is in the slot unless the user names another. */
  defaultCard?: string
}

export interface ReaderModel {
  name: string
  title: string
  vendor: string
  slots: SlotModel[]
  createFirmware(): Firmware
}
