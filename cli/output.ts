import { type ErrorCode, isInputError, type Problem } from '../shared/errors.ts'
import { visible } from '../shared/text.ts'

// Results go to standard output and all else to standard error. Text from cards, readers and files is made harmless here.

const asText = (lines: string[]) => lines.map((line) => `${visible(line)}\n`).join('')

export const print = (...lines: string[]): void => void process.stdout.write(asText(lines))

export const printJson = (value: unknown): void => void process.stdout.write(`${JSON.stringify(value)}\n`)

export const say = (...lines: string[]): void => void process.stderr.write(asText(lines))

/** One line that replaces the last, and only on a terminal. An empty one clears it. */
export function showProgress(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r${visible(text)}\x1b[K`)
}

export const warn = (message: string): void => say(`warning: ${message}`)

export function sayProblem({ message, advice }: Problem, prefix = 'cardscope'): void {
  say(`${prefix}: ${message}`, ...(advice ? [`  ${advice}`] : []))
}

export const EXIT = { done: 0, saidNo: 1, badInput: 2, noLink: 3, interrupted: 130 } as const

export const exitStatus = (code: ErrorCode): number =>
  code === 'refused' || code === 'strange-reply' ? EXIT.saidNo : isInputError(code) ? EXIT.badInput : EXIT.noLink

/** Lines whose columns are padded to line up. */
export function columns(rows: string[][]): string[] {
  const widths: number[] = []
  for (const row of rows)
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, cell.length)
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  )
}
