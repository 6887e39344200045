import type { CardApplication } from '../application.ts'
import { isoDialect } from './dialect.ts'

export const iso: CardApplication = { dialect: isoDialect, title: 'ISO 7816-4 file system', forms: [] }
