import type { CardApplication } from '../application.ts'
import { desfireDialect } from './dialect.ts'

export const desfire: CardApplication = { dialect: desfireDialect, title: 'DESFire', forms: [] }
