import type { Dialect } from '../dialect.ts'

export const pkcs15Dialect: Dialect = { id: 'pkcs15', prefixes: ['A000000063504B43532D3135'] }
