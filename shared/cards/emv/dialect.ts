import type { Dialect } from '../dialect.ts'

export const emvDialect: Dialect = {
  id: 'emv',
  prefixes: ['315041592E5359532E4444463031', '325041592E5359532E4444463031'],
}
