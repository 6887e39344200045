import type { CardKind } from '../../card.ts'

export const OPENPGP_CARDS: CardKind[] = []
