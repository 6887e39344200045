import { setTimeout as sleep } from 'node:timers/promises'
import { needsConsent } from '../../shared/apdu/hazards.ts'
import type { Input } from '../../shared/contract.ts'
import { CardscopeError, toProblem } from '../../shared/errors.ts'
import type { Place, Script } from '../../shared/script/types.ts'
import type { RunSnapshot, RunStatus, ScriptSource } from '../../shared/script/workbench.ts'
import type { ServiceContext } from '../context.ts'
import { RunResults, shortened } from './debug-results.ts'
import { type Risk, runOnReader } from './run.ts'

const UPDATE_MS = 50
/** A simulated card answers faster than the page can take the log in, and the page would then miss clicks. */
const MOST_COMMANDS_A_MS = 1

const STOPPED = new CardscopeError('cancelled', 'The script was stopped.')
const DECLINED = new CardscopeError('cancelled', 'You did not agree, so the script was stopped.')

/** One run that the page watches and steers. It lives in the service, so a page that is loaded again finds it. */
export class DebugRun {
  readonly results = new RunResults()
  readonly done: Promise<void>
  readonly #context: ServiceContext
  readonly #source: ScriptSource
  #paced = { commands: 0, time: performance.now() }
  readonly #owner: string
  readonly #status: RunStatus
  readonly #controller = new AbortController()
  #breakpoints = new Map<string, Set<number>>()
  #steps: boolean
  #questions = 0
  /** Ends the wait for the user. */
  #wake?: () => void
  #timer?: NodeJS.Timeout

  constructor(context: ServiceContext, script: Script, input: Input<'script.run'>) {
    const { id, name, path, text, reader } = input
    this.#context = context
    this.#source = { name, path, text }
    this.#owner = `the script ${name}`
    this.#status = { id, name, reader, files: script.files, commands: 0, total: script.commandCount }
    this.#steps = input.steps
    this.setBreakpoints(input.breakpoints)
    this.done = this.#run(script, input)
  }

  get status(): RunStatus {
    return { ...this.#status, commands: this.results.commands }
  }

  snapshot(): RunSnapshot {
    const breakpoints = Object.fromEntries([...this.#breakpoints].map(([file, lines]) => [file, [...lines]]))
    return { status: this.status, source: this.#source, breakpoints, ...this.results.all() }
  }

  setBreakpoints(breakpoints: Record<string, number[]>): void {
    this.#breakpoints = new Map(Object.entries(breakpoints).map(([file, lines]) => [file, new Set(lines)]))
  }

  resume(steps: boolean): void {
    this.#steps = steps
    if (this.#status.paused) this.#wake?.()
  }

  answer(question: number, agreed: boolean): void {
    if (this.#status.question?.number !== question) return
    if (!agreed) this.#controller.abort(DECLINED)
    this.#wake?.()
  }

  stop(force: boolean): void {
    if (this.#status.end) return
    this.#controller.abort(STOPPED)
    this.#wake?.()
    const { manager } = this.#context
    if (force) for (const reader of manager.readers()) if (reader.attachedBy === this.#owner) manager.cancel(reader)
    this.#change({ isStopping: true })
  }

  async #run(script: Script, { reader, options }: Input<'script.run'>): Promise<void> {
    this.#tell()
    const end = await runOnReader(this.#context.manager, script, {
      reader,
      connection: options,
      staysConnected: true,
      owner: this.#owner,
      signal: this.#controller.signal,
      review: (risks) => this.#review(risks),
      holdBack: () => this.#pace(),
      report: (event) => {
        this.results.add(event)
        this.#timer ??= setTimeout(() => this.#tell(), UPDATE_MS)
      },
      debugger: {
        stopsAt: ({ file, line }) => this.#steps || Boolean(this.#breakpoints.get(file)?.has(line)),
        pause: (place, variables) => this.#pause(place, variables),
      },
    }).then(
      (summary) => ({ summary }),
      (error) => ({ problem: toProblem(error) }),
    )
    this.#change({ end, isStopping: false })
  }

  #pace(): Promise<void> | undefined {
    const [{ commands }, now] = [this.results, performance.now()]
    const early = (commands - this.#paced.commands) / MOST_COMMANDS_A_MS - (now - this.#paced.time)
    this.#paced = { commands, time: now + Math.max(0, early) }
    return early > 1 ? sleep(early) : undefined
  }

  #pause(place: Place, values: Record<string, string>): Promise<void> {
    const variables = Object.fromEntries(Object.entries(values).map(([name, value]) => [name, shortened(value)]))
    return this.#waitForUser({ paused: { place, variables } })
  }

  async #review(risks: Risk[]): Promise<void> {
    for (const { place, message } of risks) this.results.print({ kind: 'warning', place, text: message })
    const grave = risks.filter(needsConsent)
    if (grave.length === 0) return this.#tell()
    const ruins = grave.some(({ level }) => level === 'ruin')
    await this.#waitForUser({ question: { number: ++this.#questions, risks: grave, ruins } })
    this.#controller.signal.throwIfAborted()
  }

  async #waitForUser(state: Pick<RunStatus, 'paused' | 'question'>): Promise<void> {
    if (this.#controller.signal.aborted) return
    await new Promise<void>((resolve) => {
      this.#wake = resolve
      this.#change(state)
    })
    this.#status.paused = undefined
    this.#status.question = undefined
    // A quick step then goes from one pause to the next, with no flicker between.
    this.#timer ??= setTimeout(() => this.#tell(), UPDATE_MS)
  }

  #change(change: Partial<RunStatus>): void {
    Object.assign(this.#status, change)
    this.#tell()
  }

  #tell(): void {
    clearTimeout(this.#timer)
    this.#timer = undefined
    this.#context.events.emit({ type: 'script', status: this.status, ...this.results.takeNews() })
  }
}
