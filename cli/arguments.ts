import { InvalidArgumentError } from 'commander'

// What the definitions of the commands share.

export const MODEL_OPTION = ['--model <id>', 'treat the reader as this model; "reader model" lists them'] as const

function protocol(text: string): string {
  const number = /^(?:t=?)?([01])$/i.exec(text)?.[1]
  if (!number && text !== 'any') throw new InvalidArgumentError('Give t0, t1 or any.')
  return number ? `T=${number}` : text
}

export const PROTOCOL_OPTION = ['--protocol <t0|t1|any>', 'the protocol to connect with', protocol, 'any'] as const
export const EXCLUSIVE_OPTION = ['--exclusive', 'keep other programs off the card'] as const

export function numberBetween(least: number, most: number, form: RegExp) {
  return (text: string): number => {
    if (form.test(text) && Number(text) >= least && Number(text) <= most) return Number(text)
    throw new InvalidArgumentError(`Give a number from ${least} to ${most}.`)
  }
}

/** For an option that may be given several times. */
export const repeated = (one: string, all: string[] = []): string[] => [...all, one]

export const examples = (...lines: string[]): string =>
  `\nExamples:\n${lines.map((line) => `  cardscope ${line}`).join('\n')}`
