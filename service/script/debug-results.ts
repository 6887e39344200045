import type { Exchange } from '../../shared/apdu/conversation.ts'
import { statusOf } from '../../shared/apdu/exchange.ts'
import { clip } from '../../shared/mask.ts'
import type { Failure, Place, RunEvent } from '../../shared/script/types.ts'
import type { LineExchange, LineResult, OutputLine, RunUpdate } from '../../shared/script/workbench.ts'
import { duration } from '../../shared/text.ts'

/** Of one file: the editor cannot hold many more lines that do something. */
const MOST_LINES = 200_000
/** Of each kind, so that echoes never push out a failure. */
const MOST_OUTPUT = 100
const MOST_CHARACTERS = 1000
const MOST_BYTES = 16

type Shown = Exclude<RunEvent, { type: 'test-start' }>
type Unnumbered<T> = T extends unknown ? Omit<T, 'id'> : never

interface Line {
  event: Shown
  count: number
  failures: number
}

export const shortened = (text: string): string =>
  text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text

const shortFailure = ({ message, expected, actual, ...rest }: Failure): Failure => ({
  ...rest,
  message: shortened(message),
  expected: expected && shortened(expected),
  actual: actual && shortened(actual),
})

function passedOf(event: Shown): boolean | undefined {
  if (event.type === 'test-end') return event.test.problem ? undefined : !event.test.failure
  return event.type === 'failure' ? false : 'passed' in event ? event.passed : undefined
}

function startOf(hex: string, secrets: Exchange['responseSecrets'] = []): LineResult['data'] {
  const start = hex.slice(0, MOST_BYTES * 2)
  return { hex: start, secrets: clip(secrets, { offset: 0, length: start.length / 2 }), length: hex.length / 2 }
}

function describeExchange(exchange: Exchange) {
  const status = statusOf(exchange)
  const { sw, outcome, meaning = exchange.meaning } = status ?? exchange.control?.verdict ?? {}
  const data = startOf((exchange.response ?? '').slice(0, status ? -4 : undefined), exchange.responseSecrets)
  return { sw, outcome, text: meaning, data, hasExchange: true as const }
}

function describe(event: Shown): Pick<LineResult, 'sw' | 'outcome' | 'data' | 'text' | 'hasExchange'> {
  switch (event.type) {
    case 'exchange':
      return describeExchange(event.result)
    case 'control':
      return describeExchange(event.exchange)
    case 'reset':
      return event.atr ? { text: 'Answer to reset', data: startOf(event.atr), hasExchange: true } : { text: 'Reset' }
    case 'set':
      return { text: shortened(`= ${event.value}`) }
    case 'test-end':
      if (event.test.problem) return { text: 'Not finished' }
      return { text: `${passedOf(event) ? 'Passed' : 'Failed'} in ${duration(event.test.duration)}` }
    case 'failure':
      return { text: shortened(event.failure.message) }
    default:
      return { text: shortened(event.text) }
  }
}

function resultOf({ event, count, failures }: Line): LineResult {
  const { file, line } = event.place
  return { file, line, count, failures, passed: passedOf(event), ...describe(event) }
}

/** What a run has done, in bounded room: one result for each line, and the latest output. */
export class RunResults {
  commands = 0
  readonly #files = new Map<string, Map<number, Line>>()
  readonly #changed = new Set<Line>()
  readonly #output = new Map<OutputLine['kind'], OutputLine[]>()
  #printed = 0
  #printedBefore = 0
  #test?: string
  #last?: Shown

  add(event: RunEvent): void {
    const { place } = event
    if (event.type === 'test-start') {
      this.#test = event.name
      return
    }
    if (event.type === 'warning') {
      this.print({ kind: 'warning', place, text: event.text })
      return
    }
    if (event.type === 'exchange') this.commands++
    else if (event.type === 'echo') this.print({ kind: 'echo', place, text: shortened(event.text) })
    else if (event.type === 'failure') {
      this.print({ kind: 'failure', place, failure: shortFailure(event.failure), test: this.#test })
    } else if (event.type === 'test-end') {
      if (passedOf(event)) this.print({ kind: 'passed', place, text: shortened(event.test.name) })
      this.#test = undefined
    }
    // The failure of an expectation follows its exchange, which the line goes on showing.
    const isTold = event.type === 'failure' && this.#last && 'passed' in this.#last && this.#last.passed === false
    this.#last = event
    if (!isTold) this.#count(event)
  }

  print(line: Unnumbered<OutputLine>): void {
    const kept = this.#output.get(line.kind) ?? []
    this.#output.set(line.kind, kept)
    if (kept.push({ id: ++this.#printed, ...line }) > MOST_OUTPUT) kept.shift()
  }

  /** What has changed since the last call. */
  takeNews(): Omit<RunUpdate, 'status'> {
    const lines = [...this.#changed].map(resultOf)
    const output = this.#printed > this.#printedBefore ? this.#allOutput() : undefined
    this.#changed.clear()
    this.#printedBefore = this.#printed
    return { lines, output }
  }

  all(): Omit<RunUpdate, 'status'> {
    const lines = [...this.#files.values()].flatMap((file) => [...file.values()].map(resultOf))
    return { lines, output: this.#allOutput() }
  }

  exchangeAt({ file, line }: Omit<Place, 'column'>): LineExchange | null {
    const event = this.#files.get(file)?.get(line)?.event
    if (event?.type === 'exchange') return { exchange: event.result, isApdu: true, wire: event.result.wire }
    if (event?.type === 'reset') return event.atr ? { atr: event.atr } : null
    if (event?.type !== 'control') return null
    return { exchange: event.exchange, isApdu: event.exchange.kind === 'apdu', wire: [event.exchange] }
  }

  #count(event: Shown): void {
    const { file, line: number } = event.place
    if (number > MOST_LINES) return
    if (!this.#files.has(file)) this.#files.set(file, new Map())
    const lines = this.#files.get(file) as Map<number, Line>
    const line = lines.get(number) ?? { event, count: 0, failures: 0 }
    const hasFailed = passedOf(event) === false
    line.count++
    if (hasFailed) line.failures++
    if (hasFailed || line.failures === 0) line.event = event
    lines.set(number, line)
    this.#changed.add(line)
  }

  #allOutput(): RunUpdate['output'] {
    const lines = [...this.#output.values()].flat().sort((a, b) => a.id - b.id)
    return { lines, dropped: this.#printed - lines.length }
  }
}
