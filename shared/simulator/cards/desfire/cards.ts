import type { CardKind } from '../../card.ts'

export const DESFIRE_CARDS: CardKind[] = []
