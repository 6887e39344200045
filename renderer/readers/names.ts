import { identify } from '../../shared/atr/identify.ts'
import { fromHex } from '../../shared/hex.ts'
import type { ReaderId, ReaderInfo } from '../../shared/readers.ts'
import { fits } from '../../shared/simulator/card.ts'
import { CARD_KINDS } from '../../shared/simulator/catalogue.ts'
import { standInAtr } from '../../shared/trace/replay/recorded-cards.ts'

export const isReplay = ({ module }: ReaderId): boolean => module === 'replay'

/** For places where a heading or an icon already says that the reader is simulated. */
export const shortName = ({ module, name }: ReaderId): string =>
  module === 'simulator' ? name.replace(/^Simulated /, '') : name

/** A replayed log that tells no ATR is given one. */
export const isStandInAtr = (atr: string): boolean => atr === standInAtr('T=0') || atr === standInAtr('T=1')

export const fittingCards = ({ simulated }: ReaderInfo) => CARD_KINDS.filter((kind) => fits(kind, simulated?.interface))

export function cardName({ card, simulated }: ReaderInfo): string {
  if (!card) return simulated?.card ? 'Card not seen' : 'No card'
  if (!card.atr) return 'Mute card'
  if (isStandInAtr(card.atr)) return 'Replayed card'
  const kind = CARD_KINDS.find(({ name }) => name === simulated?.card)
  // A card made from a dump has only its name.
  return kind?.title ?? simulated?.card ?? identify(fromHex(card.atr))[0] ?? 'Smart card'
}
