import type { Verdict } from '../../apdu/conversation.ts'
import { shownBytes, statusOf } from '../../apdu/exchange.ts'
import type { Problem } from '../../errors.ts'
import { MASK } from '../../hex.ts'
import type { LogEntry } from '../../log.ts'
import { timeText } from '../recording-time.ts'

export interface ExportOptions {
  reveal: boolean
  /** What the session is called, such as the name of its file. */
  title?: string
}

export const OUTCOME_LABELS = { ok: 'OK', more: 'More', warning: 'Warning', error: 'Error', failed: 'Failed' }

/** What every export says of one entry. The bytes are masked already. */
export interface Line {
  /** Empty where the log tells none. */
  time: string
  atr: string | null
  command: string | null
  response: string | null
  sw: string | null
  /** `failed` where no reply came. */
  outcome: keyof typeof OUTCOME_LABELS | null
  /** What the status word means, or why the exchange failed. */
  result: string
  duration: number | null
  problem?: Problem
}

export function lineOf(entry: LogEntry, reveal: boolean): Line {
  const time = entry.time > 0 ? timeText(entry.time) : ''
  const blank = { time, atr: null, command: null, response: null, sw: null, outcome: null, duration: null }
  if (entry.kind === 'event') return { ...blank, atr: entry.atr, result: '' }
  const { command, response } = shownBytes(entry, reveal)
  const { problem } = entry
  const verdict: Verdict | undefined = entry.control?.verdict ?? (entry.kind === 'apdu' ? statusOf(entry) : undefined)
  const status = verdict?.sw && response?.slice(-4).includes(MASK) ? undefined : verdict
  const hasFailed = Boolean(problem) || response === null
  return {
    ...blank,
    command,
    response,
    sw: status?.sw ?? null,
    outcome: hasFailed ? 'failed' : (status?.outcome ?? null),
    result: hasFailed ? (problem?.message ?? 'No response came.') : (status?.meaning ?? ''),
    // A log that tells no duration has 0, which no real exchange takes.
    duration: entry.duration || null,
    problem,
  }
}

export const secretsNote = (reveal: boolean): string =>
  reveal ? 'PINs, keys and card numbers are not masked.' : `PINs, keys and card numbers are masked as ${MASK}.`
