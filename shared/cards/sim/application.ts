import type { CardApplication } from '../application.ts'
import { simDialect } from './dialect.ts'

export const sim: CardApplication = { dialect: simDialect, title: 'SIM and USIM', forms: [] }
