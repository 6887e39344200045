import { create } from 'zustand'
import { fileOf, type LineResult, type OutputLine, type RunStatus } from '../../shared/script/workbench.ts'
import type { Doc } from './store.ts'

export interface RunState {
  /** Of the run under way, or else the last one. */
  status?: RunStatus
  /** By file and line. It is changed in place, and `status` is replaced each time. */
  results: Map<string, Map<number, LineResult>>
  output: { lines: OutputLine[]; dropped: number }
}

export const noRun = (): RunState => ({ status: undefined, results: new Map(), output: { lines: [], dropped: 0 } })

export const useRun = create<RunState>(noRun)

export const isRunning = ({ status } = useRun.getState()): boolean => Boolean(status && !status.end)

export const tookPart = (doc: Doc, { status } = useRun.getState()): boolean =>
  Boolean(status && doc.ran?.run === status.id)

/** What another script's run has come to says nothing about this one. */
export const showsRun = (doc: Doc, run = useRun.getState()): boolean =>
  isRunning(run) || tookPart(doc, run) || Boolean(doc.path && run.status?.files.includes(doc.path))

/** Its text must stay as it is, since the service counts its lines. */
export const isLocked = (doc: Doc, run = useRun.getState()): boolean => isRunning(run) && tookPart(doc, run)

/** The name that a script has in the places of the last run, even if it has been saved under another since. */
export const fileInRun = (doc: Doc, run = useRun.getState()): string | undefined =>
  tookPart(doc, run) ? doc.ran?.file : undefined

export const resultAt = (doc: Doc, line = 0, run = useRun.getState()): LineResult | undefined =>
  run.results.get(fileInRun(doc, run) ?? '')?.get(line)

/** Notes that a script takes part in a run as it is now. */
export const joining = (doc: Doc, run: string): Pick<Doc, 'ran'> => ({
  ran: { run, file: fileOf(doc), text: doc.text },
})
