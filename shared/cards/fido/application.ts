import type { CardApplication } from '../application.ts'
import { fidoDialect } from './dialect.ts'

export const fido: CardApplication = { dialect: fidoDialect, title: 'FIDO', forms: [] }
