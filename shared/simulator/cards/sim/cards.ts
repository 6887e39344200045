import type { CardKind } from '../../card.ts'

export const SIM_CARDS: CardKind[] = []
