import { buildCommand, checkCommand, type ParsedCommand, parseCommand } from '../../shared/apdu/command.ts'
import { decodeCommand } from '../../shared/apdu/decode.ts'
import { commandSecrets } from '../../shared/apdu/secrets.ts'
import { concat, toNumber } from '../../shared/bytes.ts'
import { type Problem, toProblem } from '../../shared/errors.ts'
import type { Field, Span } from '../../shared/field.ts'
import { type HexScan, hexByte, scanHex } from '../../shared/hex.ts'

/** What the text in the Console's input amounts to so far. */
export interface Draft extends HexScan {
  command: ParsedCommand
  fields: Field[]
  /** May reach past `bytes`, to cover what is typed but not yet a byte. */
  secrets: Span[]
  /** Why it cannot be sent. */
  problem?: Problem
  /** More typing could still make it right, so the problem is not worth a red box yet. */
  isUnfinished: boolean
}

export function readDraft(text: string, raw: boolean): Draft {
  const scan = scanHex(text)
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
  const { fields } = decodeCommand(bytes)
  return {
    ...scan,
    command,
    fields: isUnfinished ? fields.filter(({ length }) => length > 0).map(({ warning: _, ...field }) => field) : fields,
    // Half a byte counts as one, so that the first digit of a PIN is hidden too.
    secrets: commandSecrets(error ? concat(bytes, [0]) : bytes),
    problem,
    isUnfinished,
  }
}

/** The readings of a command with a wrong Lc that would make it right. */
export function lengthFixes({ command, error }: Draft): { label: string; bytes: Uint8Array }[] {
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
