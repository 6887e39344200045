import { buffer } from 'node:stream/consumers'
import { CardscopeError } from '../shared/errors.ts'
import { parseHex } from '../shared/hex.ts'
import { decodeText } from '../shared/text.ts'

export const meansStdin = (args: string[]): boolean => args.length === 1 && args[0] === '-'

export const readStdin = async (): Promise<string> => decodeText(await buffer(process.stdin))

/** The lines of standard input that hold something, without their # comments. */
export async function stdinLines(): Promise<{ text: string; place: string }[]> {
  const lines = (await readStdin())
    .split(/\r\n|\r|\n/)
    .map((line, index) => ({ text: line.replace(/#.*/, ''), place: `Line ${index + 1}` }))
    .filter(({ text }) => text.trim() !== '')
  if (lines.length === 0) throw new CardscopeError('bad-hex', 'Standard input holds no hex.')
  return lines
}

export function requireHex(text: string): Uint8Array {
  const bytes = parseHex(text)
  if (bytes.length === 0) throw new CardscopeError('bad-hex', 'There are no bytes to read: give hex such as "3B 00".')
  return bytes
}

/** The bytes in the arguments, or for `-` on standard input. */
export const hexIn = async (args: string[]): Promise<Uint8Array> =>
  requireHex(meansStdin(args) ? await readStdin() : args.join(' '))

// Programs may import these from here.
export { at, rethrowAt } from '../shared/errors.ts'
export { keyedValues } from '../shared/keyed-values.ts'
