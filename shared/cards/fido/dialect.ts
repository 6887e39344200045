import type { Dialect } from '../dialect.ts'

export const fidoDialect: Dialect = { id: 'fido', prefixes: ['A0000006472F0001'] }
