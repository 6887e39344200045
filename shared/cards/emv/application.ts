import type { CardApplication } from '../application.ts'
import { emvDialect } from './dialect.ts'

export const emv: CardApplication = { dialect: emvDialect, title: 'EMV', forms: [] }
