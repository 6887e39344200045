import type { Dialect } from '../dialect.ts'

export const pivDialect: Dialect = { id: 'piv', prefixes: ['A00000030800001000'] }
