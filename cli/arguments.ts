import { InvalidArgumentError } from 'commander'

// What the definitions of the commands share.

export const MODEL_OPTION = ['--model <id>', 'treat the reader as this model; "reader model" lists them'] as const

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
