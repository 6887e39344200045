import type { CardApplication } from '../application.ts'
import { pivDialect } from './dialect.ts'
import { pivPins } from './pins.ts'

export const piv: CardApplication = { dialect: pivDialect, title: 'PIV', forms: [], pins: pivPins }
