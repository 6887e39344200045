import type { ReaderManager } from '../../service/manager.ts'
import { ReaderRun, type Risk } from '../../service/script/run.ts'
import { placeText, type RunSummary, type Script } from '../../shared/script/types.ts'
import { requireConsent } from '../consent.ts'
import { connectionOf } from '../options.ts'
import { EXIT, exitStatus } from '../output.ts'
import type { Suite } from './junit.ts'
import type { RunOptions } from './options.ts'
import { RunPrinter } from './printer.ts'
import { readersFor } from './readers.ts'

function statusOf({ outcome, problem }: RunSummary): number {
  if (outcome === 'stopped') return EXIT.interrupted
  if (outcome === 'error' && problem) return exitStatus(problem.code)
  return outcome === 'passed' ? EXIT.done : EXIT.saidNo
}

/** Bytes go out as written, with a warning. Only what would ruin a card, or is not the user's own bytes, is asked. */
function reviewer(printer: RunPrinter, options: RunOptions, label: string, hasBegun: () => boolean) {
  const text = ({ place, message }: Risk) => `${label}${placeText(place)}: ${message}`
  const isAsked = ({ level, isGrave }: Risk) => !options.yes && (level === 'ruin' || isGrave)
  return (risks: Risk[]): Promise<void> | undefined => {
    printer.say(...risks.filter((risk) => !isAsked(risk)).map((risk) => `warning: ${text(risk)}`))
    const grave = risks.filter(isAsked)
    if (grave.length === 0) return undefined
    if (!hasBegun()) return requireConsent(grave.map(text).join(' '), options)
    // The summary names the place.
    const message = grave.map((risk) => risk.message).join(' ')
    return printer.aside(() => requireConsent(label + message, options, 'send', 'That step was not sent.'))
  }
}

export interface RunHooks {
  signal: AbortSignal
  suiteFor(reader: string): Suite | undefined
  /** Called once all runs are sure to begin. */
  begin(): void
}

/** Runs the script on each chosen reader at once, and gives the worst exit status. */
export async function runOnReaders(
  manager: ReaderManager,
  script: Script,
  options: RunOptions,
  { signal, suiteFor, begin }: RunHooks,
): Promise<number> {
  const { raw, reveal } = options
  const connection = connectionOf(options)
  const readers = readersFor(manager, script, options)
  const printer = new RunPrinter(options)
  const { output } = printer
  let hasBegun = false
  const runs = readers.map((reader) => {
    const label = readers.length > 1 || options.all ? reader.name : undefined
    const suite = suiteFor(reader.name)
    const run = new ReaderRun(manager, script, {
      ...{ reader, connection, raw, reveal, signal },
      owner: `the run on ${reader.name}`,
      review: reviewer(printer, options, label ? `[${label}] ` : '', () => hasBegun),
      holdBack: () => (output.isBehind ? output.caughtUp(signal) : undefined),
      report(event) {
        printer.event(event, label)
        suite?.take(event)
      },
    })
    return { run, label, suite }
  })
  try {
    for (const { run } of runs) await run.prepare()
    begin()
    hasBegun = true
    printer.startProgress(script.commandCount && script.commandCount * runs.length)
    const statuses = runs.map(async ({ run, label, suite }) => {
      const summary = await run.start()
      await run.close()
      printer.summary(summary, label)
      suite?.finish(summary)
      return statusOf(summary)
    })
    return Math.max(...(await Promise.all(statuses)))
  } finally {
    printer.stop()
    await Promise.all(runs.map(({ run }) => run.close()))
  }
}
