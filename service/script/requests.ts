import type { Input } from '../../shared/contract.ts'
import { CardscopeError } from '../../shared/errors.ts'
import type { HandlersOf } from '../../shared/request.ts'
import type { SCRIPT_REQUESTS } from '../../shared/script/requests.ts'
import { type CheckReport, isExample } from '../../shared/script/workbench.ts'
import type { ServiceContext } from '../context.ts'
import { windDown } from '../wind-down.ts'
import { checkSource } from './check-source.ts'
import { DebugRun } from './debug-run.ts'
import { openDocument, saveDocument } from './documents.ts'
import { Drafts } from './drafts.ts'
import { listExamples } from './examples.ts'

/** Answers the Scripts tab. It runs one script at a time. */
export class ScriptRequests {
  readonly #context: ServiceContext
  readonly #drafts: Drafts
  #run?: DebugRun

  readonly handlers: HandlersOf<typeof SCRIPT_REQUESTS> = {
    'script.shelf': () => ({ ...this.#drafts.value, examples: listExamples() }),
    'script.keep': ({ draft, replaces }) => this.#drafts.keep(draft, replaces),
    'script.open': async ({ path, remember }) => {
      const script = await openDocument(path)
      if (remember && !isExample(path)) await this.#drafts.remember(script.path)
      return script
    },
    'script.save': async (input) => {
      const saved = await saveDocument(input)
      if ('path' in saved) await this.#drafts.remember(saved.path)
      return saved
    },
    'script.forgetRecent': () => this.#drafts.forgetRecent(),
    'script.check': (input) => checkSource(input).report,
    'script.run': (input) => this.#start(input),
    'script.current': () => this.#run?.snapshot() ?? null,
    'script.resume': ({ steps }) => this.#run?.resume(steps),
    'script.breakpoints': ({ breakpoints }) => this.#run?.setBreakpoints(breakpoints),
    'script.answer': ({ question, agreed }) => this.#run?.answer(question, agreed),
    'script.stop': ({ force }) => this.#run?.stop(force),
    'script.exchange': (place) => this.#run?.results.exchangeAt(place) ?? null,
  }

  constructor(context: ServiceContext) {
    this.#context = context
    this.#drafts = new Drafts(context)
  }

  async close(): Promise<void> {
    this.#run?.stop(false)
    await Promise.all([this.#run && windDown([this.#run.done]), this.#drafts.saved()])
  }

  #start(input: Input<'script.run'>): CheckReport {
    const earlier = this.#run?.status
    if (earlier && !earlier.end) {
      throw new CardscopeError('reader-attached', `${earlier.name} is still running.`, 'Stop it first.')
    }
    const { script, report } = checkSource(input)
    if (!script) return report
    this.#context.manager.cardSeen(input.reader, input.insertion)
    this.#run = new DebugRun(this.#context, script, input)
    return report
  }
}
