import type { CardKind } from '../../card.ts'

export const GP_CARDS: CardKind[] = []
