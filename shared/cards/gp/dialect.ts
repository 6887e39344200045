import type { Dialect } from '../dialect.ts'

export const gpDialect: Dialect = { id: 'gp', prefixes: ['A0000001510000', 'A000000003000000'] }
