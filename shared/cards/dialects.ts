import { desfireDialect } from './desfire/dialect.ts'
import type { Dialect, Selected } from './dialect.ts'
import { emvDialect } from './emv/dialect.ts'
import { fidoDialect } from './fido/dialect.ts'
import { gpDialect } from './gp/dialect.ts'
import { isoDialect } from './iso/dialect.ts'
import { openpgpDialect } from './openpgp/dialect.ts'
import { pivDialect } from './piv/dialect.ts'
import { pkcs15Dialect } from './pkcs15/dialect.ts'
import { simDialect } from './sim/dialect.ts'

// Apart from `APPLICATIONS`, so that a command that only logs does not load the code that explores.

/** Where two claim a card, the earlier one has it. */
export const DIALECTS: readonly Dialect[] = [
  simDialect,
  emvDialect,
  pkcs15Dialect,
  pivDialect,
  openpgpDialect,
  fidoDialect,
  desfireDialect,
  gpDialect,
  isoDialect,
]

export const dialectOf = (selected: Selected | undefined): Dialect | undefined =>
  selected && DIALECTS.find(({ id }) => id === selected.application)

export const ownerOf = (aid: string): Dialect | undefined =>
  DIALECTS.find(({ prefixes }) => prefixes.some((prefix) => aid.startsWith(prefix)))
