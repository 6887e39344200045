import type { Dialect } from '../dialect.ts'

export const desfireDialect: Dialect = { id: 'desfire', prefixes: [] }
