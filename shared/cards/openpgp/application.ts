import type { CardApplication } from '../application.ts'
import { openpgpDialect } from './dialect.ts'
import { openpgpPins } from './pins.ts'

export const openpgp: CardApplication = { dialect: openpgpDialect, title: 'OpenPGP', forms: [], pins: openpgpPins }
