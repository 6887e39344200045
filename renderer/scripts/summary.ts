import { baseName, type RunStatus } from '../../shared/script/workbench.ts'
import { count, duration, grouped } from '../../shared/text.ts'
import { SERVER_LOST } from '../bridge/socket-bridge.ts'

const OUTCOMES = { passed: 'Passed', failed: 'Failed', error: 'Broken off', stopped: 'Stopped' }

export type RunTone = keyof typeof OUTCOMES | 'running' | 'paused'

function tally({ passed, failed }: { passed: number; failed: number }, noun: string): string {
  if (failed > 0) return `${grouped(failed)} of ${count(passed + failed, noun)} failed`
  return passed > 0 ? `${count(passed, noun)} passed` : ''
}

export const progressOf = ({ commands, total }: RunStatus): string =>
  total ? `${grouped(commands)} of ${count(total, 'command')}` : count(commands, 'command')

/** Where a run stands, in a few words and in more. */
export function summaryOf(status: RunStatus): { tone: RunTone; text: string; details: string } {
  const { end, paused, question, isStopping, name } = status
  if (end && 'problem' in end && end.problem === SERVER_LOST)
    return { tone: 'error', text: 'Out of reach', details: `after ${progressOf(status)}` }
  if (end && 'problem' in end)
    return {
      tone: end.problem.code === 'cancelled' ? 'stopped' : 'error',
      text: 'Not run',
      details: 'Nothing was sent',
    }
  if (end) {
    const { outcome, tests, checks, commands } = end.summary
    const parts = [
      tally(tests, 'test'),
      tally(checks, 'check'),
      count(commands, 'command'),
      duration(end.summary.duration),
    ]
    return { tone: outcome, text: OUTCOMES[outcome], details: parts.filter(Boolean).join(', ') }
  }
  const details = progressOf(status)
  if (paused) {
    const file = baseName(paused.place.file)
    return { tone: 'paused', text: `Paused at line ${paused.place.line}${file === name ? '' : ` of ${file}`}`, details }
  }
  if (question) return { tone: 'paused', text: 'Waiting for your consent', details }
  return { tone: 'running', text: isStopping ? 'Stopping' : 'Running', details }
}
