import { historicalBytes } from '../atr/parse.ts'
import { storageCard } from '../atr/storage-cards.ts'

/** A reader shows a contact memory card as 3B 04 and the card's four bytes. */
export const hasNoProcessor = (atr: Uint8Array) =>
  storageCard(historicalBytes(atr)) !== undefined || (atr.length === 6 && atr[1] === 0x04 && atr[5] === 0x91)
