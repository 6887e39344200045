import { CardscopeError } from '../errors.ts'
import { keyedValues } from '../keyed-values.ts'
import { type Input, isRun } from './parts.ts'
import type { Arguments } from './write-message.ts'

/** Bare values fill the inputs in their order. But bytes that must be given get them all, as a shell splits hex. */
export function readArguments(inputs: readonly Input[], args: string[]): Arguments {
  const keyed = keyedValues(args.filter((arg) => arg.includes('=')))
  const bare = args.filter((arg) => !arg.includes('='))
  const open = inputs.filter(({ key }) => !Object.hasOwn(keyed, key))
  const bytes = open.find((input) => isRun(input) && input.initial === undefined)
  if (bytes && bare.length > 0) return { ...keyed, [bytes.key]: bare.join(' ') }
  if (bare.length > open.length) {
    const advice =
      inputs.length > 0 ? `The arguments are: ${inputs.map(({ key }) => key).join(', ')}.` : 'This action takes none.'
    throw new CardscopeError('bad-request', `"${bare[open.length]}" is one argument too many.`, advice)
  }
  return { ...Object.fromEntries(bare.map((value, index) => [open[index]?.key, value])), ...keyed }
}
