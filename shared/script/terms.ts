import type { Expression, State } from './program.ts'
import type { Declared } from './scope.ts'
import { asBytes, type Bytes, joined, type Value } from './values.ts'

/** An expression, with what the parser knows of it. */
export type Term = Expression & {
  /** It is written out in full. */
  literal?: Value
  /** It is this variable and no more. */
  variable?: Declared
  /** The bytes that are written out at its start. */
  head?: Uint8Array
}

export const constant = (literal: Value): Term => Object.assign(() => literal, { literal })

// These two stand outside the parser, or each closure would keep it alive.

export function joining(parts: (Value | Expression)[]): Term {
  const term: Term = (state) => joined(parts.map((part) => asBytes(typeof part === 'function' ? part(state) : part)))
  const [first = term] = parts
  if ('bytes' in first) term.head = first.bytes
  return term
}

export function reading(variable: Declared): Term {
  variable.term ??= Object.assign((state: State) => state.variable(variable.slot), { variable })
  return variable.term
}

/** Its bytes, if they are written out in full. */
export const writtenBytes = ({ literal }: Term): Bytes | undefined =>
  literal && 'bytes' in literal ? literal : undefined
