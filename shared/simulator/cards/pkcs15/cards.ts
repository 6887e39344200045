import type { CardKind } from '../../card.ts'

export const PKCS15_CARDS: CardKind[] = []
