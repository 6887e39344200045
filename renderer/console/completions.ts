import { COMMON_COMMANDS, type CommonCommand } from '../../shared/apdu/common-commands.ts'
import { commandMeaning } from '../../shared/apdu/instructions.ts'
import { fromHex, spaced } from '../../shared/hex.ts'

const MOST_COMPLETIONS = 6

const digitsOf = (hex: string) => hex.replaceAll(' ', '').toUpperCase()

/** Earlier and common commands that begin with the typed hex, or have the typed words in their name. */
export function completionsFor(text: string, history: string[]): CommonCommand[] {
  const digits = digitsOf(text)
  const words = text.toLowerCase().split(/\s+/).filter(Boolean)
  if (words.length === 0) return []
  const isHex = !/[^0-9A-F]/.test(digits)
  const fits = ({ hex, name, note }: CommonCommand) =>
    isHex
      ? digitsOf(hex).startsWith(digits) && digitsOf(hex) !== digits
      : words.every((word) => `${name} ${note}`.toLowerCase().includes(word))

  const common = COMMON_COMMANDS.filter(fits)
  const earlier = history
    .filter((hex) => isHex && hex.startsWith(digits) && hex !== digits)
    .filter((hex) => !common.some((each) => digitsOf(each.hex) === hex))
    .map((hex) => ({ name: commandMeaning(fromHex(hex)), hex: spaced(hex), note: 'Sent before' }))
  return [...earlier.reverse(), ...common].slice(0, MOST_COMPLETIONS)
}
