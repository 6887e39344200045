import { type Reply, toReply } from '../../shared/errors.ts'
import { type LogEntry, MAX_LOG_ENTRIES } from '../../shared/log.ts'
import { compareSessions } from '../../shared/trace/compare.ts'
import { readTrace } from '../../shared/trace/read.ts'
import { pagesOf } from './slices.ts'

// Work that takes seconds on a long log, on a thread of its own. `aside.ts` starts it.

const JOBS = {
  read(_: never[], { bytes, name }: { bytes: Uint8Array; name: string }) {
    const { records, ...trace } = readTrace(bytes, name)
    const events = records.filter(({ kind }) => kind === 'event').length
    return { items: records.slice(0, MAX_LOG_ENTRIES), rest: { trace, exchanges: records.length - events, events } }
  },
  /** The first `sizeOfA` entries are one side, and the others the other. */
  compare(entries: LogEntry[], { sizeOfA, reveal }: { sizeOfA: number; reveal: boolean }) {
    const { rows, ...rest } = compareSessions(entries.slice(0, sizeOfA), entries.slice(sizeOfA), reveal)
    return { items: rows, rest }
  },
}

export type Jobs = typeof JOBS

/** Each side takes in a message at one go, so both send their long list in pages, and then the rest. */
type ToWorker = unknown[] | { job: keyof Jobs; input: unknown }
export type FromWorker = unknown[] | Reply

const given: unknown[] = []

function run(job: keyof Jobs, input: unknown): unknown {
  const { items, rest } = JOBS[job](given as never, input as never)
  for (const page of pagesOf<unknown>(items)) postMessage(page)
  return rest
}

addEventListener('message', async ({ data }: MessageEvent<ToWorker>) => {
  if (Array.isArray(data)) given.push(...data)
  else postMessage(await toReply(() => run(data.job, data.input)))
})
