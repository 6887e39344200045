import type { Dialect } from '../dialect.ts'
import { PPSE, PSE, USUAL_AIDS } from './names.ts'

export const emvDialect: Dialect = { id: 'emv', prefixes: [PSE, PPSE, ...USUAL_AIDS] }
