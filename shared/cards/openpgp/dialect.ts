import type { Dialect } from '../dialect.ts'

export const openpgpDialect: Dialect = { id: 'openpgp', prefixes: ['D27600012401'] }
