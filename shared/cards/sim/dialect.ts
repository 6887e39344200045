import type { Dialect } from '../dialect.ts'

export const simDialect: Dialect = { id: 'sim', prefixes: ['A000000087'] }
