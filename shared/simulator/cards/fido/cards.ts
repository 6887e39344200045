import type { CardKind } from '../../card.ts'

export const FIDO_CARDS: CardKind[] = []
