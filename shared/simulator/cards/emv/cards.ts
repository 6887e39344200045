import type { CardKind } from '../../card.ts'

export const EMV_CARDS: CardKind[] = []
