import type { CardKind } from '../../card.ts'

export const PIV_CARDS: CardKind[] = []
