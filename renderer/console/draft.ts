import { buildCommand, checkCommand, type ParsedCommand, parseCommand } from '../../shared/apdu/command.ts'
import { decodeCommand } from '../../shared/apdu/decode.ts'
import { commandMeaning } from '../../shared/apdu/instructions.ts'
import { commandSecrets } from '../../shared/apdu/secrets.ts'
import { concat, toNumber } from '../../shared/bytes.ts'
import type { Selected } from '../../shared/cards/dialect.ts'
import { escapeSecrets } from '../../shared/control/carried-apdu.ts'
import { decodeControlCommand, findOperation, operationMeaning } from '../../shared/control/describe.ts'
import type { TableId } from '../../shared/control/model.ts'
import { type Problem, toProblem } from '../../shared/errors.ts'
import type { Field, Span } from '../../shared/field.ts'
import { type HexScan, hexByte, scanHex, type TextRange } from '../../shared/hex.ts'
import { rangeOf } from '../ui/hex-runs.ts'

/** What the text in the Console's input amounts to so far. */
export interface Draft extends HexScan {
  /** Absent for an escape command. */
  command?: ParsedCommand
  /** Its name, once there is enough of it. */
  meaning?: string
  fields: Field[]
  /** The secrets in the text, and among the bytes. */
  hidden: TextRange[]
  secrets: Span[]
  /** Why it cannot be sent. */
  problem?: Problem
  /** More typing could still make it right, so the problem is not worth a red box yet. */
  isUnfinished: boolean
}

export type FindSecrets = (bytes: Uint8Array) => Span[]

/** The lines of the text, if there are several and each is a whole APDU. Any other line break is just a space. */
function separateCommands(text: string): { line: string; start: number }[] {
  const lines = [...text.matchAll(/.*\S.*/g)].map((match) => ({ line: match[0], start: match.index }))
  return lines.length > 1 && lines.every(({ line }) => parseCommand(scanHex(line).bytes).case) ? lines : []
}

/** A recalled command is read as if its secret were there, so that it shows as the command it will be. */
function scanWithBlanks(text: string, secretsOf: FindSecrets): HexScan {
  const scan = scanHex(text)
  if (!text.includes('*')) return scan
  const filled = scanHex(text.replaceAll('*', '0'))
  return secretsOf(filled.bytes).length > 0 ? { ...filled, error: scan.error } : scan
}

export function secretRanges(line: string, secretsOf: FindSecrets, start = 0): TextRange[] {
  // The letter O is taken for the zero that was meant, and half a byte for a whole one, so that neither uncovers a PIN.
  const scan = scanHex(line.replace(/[o*]/gi, '0'))
  return secretsOf(scan.error ? concat(scan.bytes, [0]) : scan.bytes)
    .map((span) => rangeOf(line, scan, span))
    .map((range) => ({ start: start + range.start, end: start + range.end }))
}

function spanOf({ ranges }: HexScan, { start, end }: TextRange): Span[] {
  const first = ranges.findIndex((range) => range.end > start)
  const last = ranges.findLastIndex((range) => range.start < end)
  return first < 0 || last < first ? [] : [{ offset: first, length: last - first + 1 }]
}

/** `keptSecret` is text that was masked before. It stays so while an edit leaves the command unreadable. */
function keepHidden(text: string, found: TextRange[], keptSecret: string): TextRange[] {
  const kept = keptSecret ? text.lastIndexOf(keptSecret) : -1
  return kept < 0 ? found : [{ start: Math.min(kept, found[0]?.start ?? kept), end: text.length }]
}

/** An escape command may be any bytes, so only its hex can be wrong. */
export function readEscapeDraft(text: string, table: TableId, keptSecret = ''): Draft {
  const scan = scanWithBlanks(text, escapeSecrets)
  const { bytes, error } = scan
  const operation = findOperation(table, bytes)
  const found = secretRanges(text, escapeSecrets)
  const hidden = found.length > 0 && !error ? found : keepHidden(text, found, keptSecret)
  return {
    ...scan,
    meaning: operationMeaning(operation, bytes),
    fields: decodeControlCommand(operation, bytes).fields,
    hidden,
    secrets: hidden.flatMap((range) => spanOf(scan, range)),
    problem: error && { code: 'bad-hex', message: error.message },
    isUnfinished: Boolean(error?.unfinished),
  }
}

/** The application that a command is meant for. */
export type FindSelected = (bytes: Uint8Array) => Selected | undefined

export function readDraft(text: string, raw: boolean, keptSecret = '', selectedOf?: FindSelected): Draft {
  const secretsOf: FindSecrets = (bytes) => commandSecrets(bytes, selectedOf?.(bytes))
  const lines = separateCommands(text)
  const [, second] = lines
  const scan = scanWithBlanks(second && !raw ? text.slice(0, second.start) : text, secretsOf)
  if (second && !raw) {
    const message = `This looks like ${lines.length} commands. Send one at a time, or join the lines if they are one.`
    scan.error = { start: second.start, end: second.start, message, unfinished: false }
  }
  const { bytes, error } = scan
  const command = parseCommand(bytes)
  const { lcSpan, data } = command
  const announced = toNumber(bytes.subarray(4, 4 + (lcSpan?.length ?? 0)))
  const wantsMore = announced === 0 ? bytes.length < 7 : data.length < announced

  let problem: Problem | undefined = error && { code: 'bad-hex', message: error.message }
  try {
    if (!error) checkCommand(bytes, raw)
  } catch (refusal) {
    problem = toProblem(refusal)
  }
  const isUnfinished = Boolean(problem) && (error ? error.unfinished : wantsMore)
  const selected = selectedOf?.(bytes)
  const { fields } = decodeCommand(bytes, { selected })
  const found = second
    ? lines.flatMap(({ line, start }) => secretRanges(line, secretsOf, start))
    : secretRanges(text, secretsOf)
  const hidden = (problem || command.problem) && !second ? keepHidden(text, found, keptSecret) : found
  return {
    ...scan,
    command,
    meaning: bytes.length >= 4 ? commandMeaning(bytes, selected) : undefined,
    fields: isUnfinished ? fields.filter(({ length }) => length > 0).map(({ warning: _, ...field }) => field) : fields,
    hidden,
    secrets: hidden.flatMap((range) => spanOf(scan, range)),
    problem,
    isUnfinished,
  }
}

/** The readings of a command with a wrong Lc that would make it right. */
export function lengthFixes({ command, error }: Draft): { label: string; bytes: Uint8Array }[] {
  if (!command) return []
  const { problem, lcSpan, data, extended } = command
  if (error || !problem || !lcSpan || extended || data.length > 256) return []
  const le = data.at(-1) ?? 0
  const fixes = [
    { label: `Set Lc to ${hexByte(data.length)}`, data, expected: undefined },
    {
      label: `Set Lc to ${hexByte(data.length - 1)}; the last byte is Le`,
      data: data.subarray(0, -1),
      expected: le || 256,
    },
  ]
  return fixes
    .filter((fix) => fix.data.length > 0 && fix.data.length < 256)
    .map(({ label, ...parts }) => ({ label, bytes: buildCommand({ ...command, ...parts }) }))
}
