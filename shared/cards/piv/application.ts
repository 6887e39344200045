import type { CardApplication } from '../application.ts'
import { pivDialect } from './dialect.ts'

export const piv: CardApplication = { dialect: pivDialect, title: 'PIV', forms: [] }
