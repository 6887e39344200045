import type { CardApplication } from '../application.ts'
import { openpgpDialect } from './dialect.ts'

export const openpgp: CardApplication = { dialect: openpgpDialect, title: 'OpenPGP', forms: [] }
