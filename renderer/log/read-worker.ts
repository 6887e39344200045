import { type Reply, toReply } from '../../shared/errors.ts'
import { MAX_LOG_ENTRIES } from '../../shared/log.ts'
import { readTrace } from '../../shared/trace/read.ts'
import type { Trace, TraceRecord } from '../../shared/trace/types.ts'

// Reads a log on a thread of its own, since a large one takes seconds.

/** The page takes in each message at one go. */
const PAGE_RECORDS = 5000

export interface LogFile {
  /** As much of the file as the view holds. */
  trace: Trace
  /** Of the whole file. */
  exchanges: number
  events: number
}

/** First the records, a page at a time, and then the rest. */
export type WorkerMessage = TraceRecord[] | Reply<LogFile>

const tell = (message: WorkerMessage) => postMessage(message)

function read(bytes: Uint8Array, name: string): LogFile {
  const { records, ...trace } = readTrace(bytes, name)
  const kept = records.slice(0, MAX_LOG_ENTRIES)
  for (let start = 0; start < kept.length; start += PAGE_RECORDS) tell(kept.slice(start, start + PAGE_RECORDS))
  const events = records.filter(({ kind }) => kind === 'event').length
  return { trace: { ...trace, records: [] }, exchanges: records.length - events, events }
}

addEventListener('message', async ({ data }) => tell(await toReply(() => read(data.bytes, data.name))))
