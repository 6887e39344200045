import type { Exchange } from '../../shared/apdu/conversation.ts'
import { shownBytes, statusOf } from '../../shared/apdu/exchange.ts'
import { spaced } from '../../shared/hex.ts'
import { type Failure, placeText, type RunEvent, type RunSummary } from '../../shared/script/types.ts'
import { count, duration, grouped } from '../../shared/text.ts'

// A run as people read it.

/** Long runs repeat their commands. */
let last = { command: '', meaning: '', line: '' }

function commandLine(command: string, meaning: string): string {
  if (last.command !== command || last.meaning !== meaning) {
    last = { command, meaning, line: `> ${spaced(command)}  ${meaning}` }
  }
  return last.line
}

function exchangeLines(exchange: Exchange, reveal: boolean, passed?: boolean): string[] {
  const { command, response } = shownBytes(exchange, reveal)
  const meaning = (exchange.control?.verdict ?? statusOf(exchange))?.meaning
  const mark = passed === undefined ? '' : passed ? '  [ok]' : '  [FAILED]'
  return [
    commandLine(command, exchange.meaning),
    `< ${response ? spaced(response) : '(no data)'}${meaning ? `  ${meaning}` : ''}${mark}`,
  ]
}

export function failureLines({ place, message, expected, actual, meaning, hint }: Failure): string[] {
  return [
    `${placeText(place)}: ${message}`,
    ...(expected === undefined ? [] : [`  expected  ${expected}`]),
    ...(actual === undefined ? [] : [`  actual    ${actual}`]),
    ...(meaning ? [`  status    ${meaning}`] : []),
    ...(hint ? [`  ${hint}`] : []),
  ]
}

/** Failures are left to standard error. */
export function eventLines(event: RunEvent, reveal: boolean, isQuiet: boolean): string[] {
  if (event.type === 'echo') return event.text.split(/\r?\n/)
  if (event.type === 'test-end') {
    const { name, failure, problem, duration: time } = event.test
    const ending = problem?.code === 'cancelled' ? 'STOPPED' : 'ERROR'
    return [`${failure ? 'FAIL' : problem ? ending : 'PASS'}  ${name} (${duration(time)})`]
  }
  if (isQuiet) return []
  switch (event.type) {
    case 'exchange':
      return exchangeLines(event.result, reveal, event.passed)
    case 'control':
      return exchangeLines(event.exchange, reveal, event.passed)
    case 'reset':
      return [`> ${event.kind === 'warm' ? 'Warm' : 'Cold'} reset`, `< ${event.atr ? spaced(event.atr) : '(no ATR)'}`]
    case 'set':
      return [`  ${event.name} = ${event.value}`]
    case 'note':
      return [`  ${event.text}`]
    case 'test-start':
      return [`TEST  ${event.name}`]
    default:
      return []
  }
}

const OUTCOMES = { passed: 'Passed', failed: 'Failed', error: 'Ended by an error', stopped: 'Stopped' }

export function summaryLine({ outcome, commands, checks, tests, duration: time }: RunSummary): string {
  const tally = ({ passed, failed }: RunSummary['tests'], noun: string) =>
    failed > 0
      ? `${grouped(failed)} of ${count(passed + failed, noun)} failed`
      : passed > 0 && `${count(passed, noun)}${outcome === 'passed' ? '' : ' passed'}`
  const parts = [tally(tests, 'test'), tally(checks, 'check'), count(commands, 'command')].filter(Boolean)
  const hasChecked = checks.passed + tests.passed > 0
  return `${outcome === 'passed' && !hasChecked ? 'Done' : OUTCOMES[outcome]}: ${parts.join(', ')}, in ${duration(time)}.`
}
