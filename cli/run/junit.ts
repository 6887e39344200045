import type { Problem } from '../../shared/errors.ts'
import { placeText, type RunEvent, type RunSummary, type TestResult } from '../../shared/script/types.ts'
import { grouped, visible } from '../../shared/text.ts'
import { failureLines } from './text.ts'

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' }

/** XML has no way to write control characters, or the two that are not characters. */
const escaped = (text: string) =>
  visible(text)
    .replace(/[&<>"]/g, (character) => ENTITIES[character] as string)
    .replace(/[\ufffe\uffff]/g, '\ufffd')

const attributes = (values: Record<string, string | number | undefined>) =>
  Object.entries(values)
    .map(([name, value]) => (value === undefined ? '' : ` ${name}="${escaped(String(value))}"`))
    .join('')

const seconds = (milliseconds: number) => (milliseconds / 1000).toFixed(3)

// A report is for reading, and is held in memory. All of a long run is on standard output.
const MAX_ECHOES = 10_000
/** Of passed tests, and again of failed ones. */
const MAX_CASES = 10_000

interface Case extends Omit<TestResult, 'place'> {
  place?: TestResult['place']
  isSkipped?: boolean
  details?: string[]
  echoes?: string[]
}

function verdictOf({ failure, problem, isSkipped, details = [] }: Case): string | undefined {
  const element = (name: string, type: string, message: string, lines: string[]) =>
    `<${name}${attributes({ type, message })}>${lines.map(escaped).join('\n')}</${name}>`
  if (failure) {
    const { expected, actual, meaning } = failure
    const short = expected && actual && `Expected ${expected}, got ${actual}${meaning ? ` (${meaning})` : ''}`
    return element('failure', 'check', short || failure.message, failureLines(failure))
  }
  if (problem)
    return element('error', problem.code, problem.message, [...details, problem.message, problem.advice ?? ''])
  return isSkipped ? '<skipped message="The run did not reach it."/>' : undefined
}

/** The results of one script on one reader. */
export class Suite {
  readonly #script: string
  readonly #reader?: string
  readonly #began = new Date()
  readonly #cases: Case[] = []
  /** Of the test under way, or else of the script itself. */
  #echoes: string[] = []
  #ownEchoes = this.#echoes
  #echoCount = 0
  readonly #counts = { passed: 0, failed: 0 }
  readonly #unreached: Set<string>
  #duration = 0

  constructor(script: string, reader?: string, tests: string[] = []) {
    this.#unreached = new Set(tests)
    this.#script = script
    this.#reader = reader
  }

  take(event: RunEvent): void {
    if (event.type === 'echo' && this.#echoCount++ < MAX_ECHOES) this.#echoes.push(event.text)
    if (event.type === 'test-start') this.#echoes = []
    if (event.type !== 'test-end') return
    const { name, failure, problem } = event.test
    this.#unreached.delete(name)
    const count = ++this.#counts[failure ? 'failed' : 'passed']
    if (count <= MAX_CASES || problem) this.#cases.push({ ...event.test, echoes: this.#echoes })
    this.#echoes = this.#ownEchoes
  }

  /** The script is a case of its own if it has no tests, or if it ended outside them. */
  finish({ failure, problem, duration }: RunSummary): void {
    const unreached = [...this.#unreached]
    const own = { failure, problem: this.#cases.at(-1)?.problem ? undefined : problem }
    if (own.failure || own.problem || this.#cases.length + unreached.length === 0) {
      const place = failure?.place ?? problem?.place
      const details = problem?.place && [placeText(problem.place)]
      const rest = this.#cases.reduce((left, each) => left - each.duration, duration)
      this.#cases.push({ name: this.#script, place, duration: Math.max(0, rest), details, ...own })
    }
    for (const name of unreached) this.#cases.push({ name, duration: 0, isSkipped: true })
    for (const [outcome, count] of Object.entries(this.#counts)) {
      const name = `${grouped(count - MAX_CASES)} more that ${outcome}, and are not listed`
      if (count > MAX_CASES) this.#cases.push({ name, duration: 0, isSkipped: true })
    }
    this.#duration = duration
  }

  /** The run could not begin. */
  refuse(problem: Problem, details?: string[]): this {
    this.#cases.push({ name: this.#script, duration: 0, problem, details })
    return this
  }

  get totals() {
    const counted = (has: (each: Case) => unknown) => this.#cases.filter(has).length
    return {
      tests: this.#cases.length,
      failures: counted(({ failure }) => failure),
      errors: counted(({ failure, problem }) => problem && !failure),
      skipped: counted(({ isSkipped }) => isSkipped),
    }
  }

  lines(namesReader: boolean): string[] {
    const name = namesReader ? `${this.#script} on ${this.#reader}` : this.#script
    const timestamp = this.#began.toISOString().slice(0, 19)
    const output = (echoes: string[] = []) =>
      echoes.length > 0 ? [`<system-out>${echoes.map(escaped).join('\n')}</system-out>`] : []
    const cases = this.#cases.map((each) => {
      const { place, duration } = each
      const head = attributes({
        name: each.name,
        classname: name,
        time: seconds(duration),
        file: place?.file,
        line: place?.line,
      })
      return `<testcase${head}>${[verdictOf(each) ?? '', ...output(each.echoes)].join('')}</testcase>`
    })
    const reader =
      this.#reader && `<properties><property${attributes({ name: 'reader', value: this.#reader })}/></properties>`
    return [
      `<testsuite${attributes({ name, ...this.totals, time: seconds(this.#duration), timestamp })}>`,
      ...[...(reader ? [reader] : []), ...cases, ...output(this.#ownEchoes)].map((line) => `  ${line}`),
      '</testsuite>',
    ]
  }
}

export function junitXml(suites: Suite[]): string {
  const sum = (key: keyof Suite['totals']) => suites.reduce((total, { totals }) => total + totals[key], 0)
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes({ name: 'cardscope', tests: sum('tests'), failures: sum('failures'), errors: sum('errors') })}>`,
    ...suites.flatMap((suite) => suite.lines(suites.length > 1).map((line) => `  ${line}`)),
    '</testsuites>\n',
  ].join('\n')
}
