import type { Dialect } from '../dialect.ts'

export const isoDialect: Dialect = { id: 'iso', prefixes: [] }
