import { placeText, type RunEvent, type RunSummary } from '../../shared/script/types.ts'
import { count, grouped, visible } from '../../shared/text.ts'
import { BufferedOutput } from '../buffered-output.ts'
import { say, sayProblem, showProgress } from '../output.ts'
import { eventJson } from './json.ts'
import type { RunOptions } from './options.ts'
import { eventLines, failureLines, summaryLine } from './text.ts'

const TERMINAL_PROGRESS_MS = 100
const LOGGED_PROGRESS_MS = 1000

/** Prints one run or several as they happen. `reader` is given where there are several. */
export class RunPrinter {
  readonly output = new BufferedOutput()
  readonly #options: RunOptions
  #commands = 0
  #progress?: NodeJS.Timeout
  #showsProgress = false
  #questions = 0
  #lastQuestion = Promise.resolve()

  constructor(options: RunOptions) {
    this.#options = options
  }

  /** Where the exchanges themselves scroll by, they are the progress. */
  startProgress(total: number | null): void {
    const { progress, quiet } = this.#options
    const text = () =>
      total ? `${grouped(this.#commands)} of ${count(total, 'command')}` : count(this.#commands, 'command')
    if (process.stderr.isTTY && (quiet || !process.stdout.isTTY)) {
      this.#progress = setInterval(() => {
        if (this.#questions > 0) return
        this.output.flush()
        showProgress(text())
        this.#showsProgress = true
      }, TERMINAL_PROGRESS_MS)
    } else if (progress) this.#progress = setInterval(() => this.say(`progress: ${text()}`), LOGGED_PROGRESS_MS)
  }

  event(event: RunEvent, reader?: string): void {
    const { json, reveal = false, quiet = false, events = false } = this.#options
    const label = (line: string) => (reader ? `[${reader}] ${line}` : line)
    const isExchange = event.type === 'exchange' || event.type === 'control'
    if (event.type === 'exchange') this.#commands++
    if (json) {
      const line = quiet && isExchange ? undefined : eventJson(event, reveal, events)
      if (line) this.output.write(JSON.stringify(reader ? { reader, ...line } : line))
      if (!isExchange) this.say(...eventLines(event, reveal, true).map(label))
    } else {
      const lines = eventLines(event, reveal, quiet)
      if (lines.length > 0 && process.stdout.isTTY) this.#clearProgress()
      // An exchange is hex and our own words, but for a reader's name.
      const isPlain = event.type === 'exchange' && !event.result.control && !reader
      for (const line of lines) this.output.write(isPlain ? line : visible(label(line)))
    }
    if (event.type === 'warning') this.say(label(`${placeText(event.place)}: warning: ${event.text}`))
    if (event.type === 'failure') this.say(...failureLines(event.failure).map(label))
  }

  summary(summary: RunSummary, reader?: string): void {
    const { json, events } = this.#options
    const { problem } = summary
    const label = reader ? `[${reader}] ` : ''
    if (json && events) this.output.write(JSON.stringify({ reader, event: 'summary', ...summary }))
    this.#makeRoom()
    if (problem) sayProblem(problem, label + (problem.place ? placeText(problem.place) : 'cardscope'))
    say(label + summaryLine(summary))
  }

  /** To standard error, and in order with what standard output has. */
  say(...lines: string[]): void {
    if (lines.length === 0) return
    this.#makeRoom()
    say(...lines)
  }

  /** Leaves the terminal to a question. Those of several runs take turns. */
  aside(ask: () => Promise<void>): Promise<void> {
    this.#questions++
    this.#makeRoom()
    const asked = this.#lastQuestion.then(ask).finally(() => this.#questions--)
    this.#lastQuestion = asked.catch(() => {})
    return asked
  }

  stop(): void {
    clearInterval(this.#progress)
    this.#makeRoom()
  }

  #makeRoom(): void {
    this.#clearProgress()
    this.output.flush()
  }

  #clearProgress(): void {
    if (this.#showsProgress) showProgress('')
    this.#showsProgress = false
  }
}
