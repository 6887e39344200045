import { CardscopeError } from '../../shared/errors.ts'
import { entriesOf } from '../../shared/trace/entries.ts'
import { MAX_TRACE_BYTES, type Trace, type TraceRecord } from '../../shared/trace/types.ts'
import { bytesOf, chooseFile } from '../ui/files.ts'
import { dismissReaderNotices } from '../ui/notices.tsx'
import { closeComparison, useComparison } from './compare/store.ts'
import { makeRoom } from './fold.ts'
import type { LogFile, WorkerMessage } from './read-worker.ts'
import { type Row, toRow } from './rows.ts'
import { slices } from './slices.ts'
import { allSources, LIVE, type Source, useSources, withReadersOf } from './sources.ts'
import { showSource, useLog } from './store.ts'

let lastId = LIVE

function readAside(bytes: Uint8Array, name: string): Promise<LogFile> {
  const worker = new Worker(new URL('./read-worker.ts', import.meta.url), { type: 'module' })
  const records: TraceRecord[] = []
  return new Promise<LogFile>((resolve, reject) => {
    worker.onmessage = ({ data }: MessageEvent<WorkerMessage>) => {
      if (Array.isArray(data)) records.push(...data)
      else if (data.ok) resolve({ ...data.value, trace: { ...data.value.trace, records } })
      else reject(CardscopeError.from(data.problem))
    }
    worker.onerror = () =>
      reject(new CardscopeError('internal', `${name} could not be read.`, 'Reload the page, and open it again.'))
    worker.postMessage({ bytes, name }, [bytes.buffer])
  }).finally(() => worker.terminate())
}

async function rowsOf(trace: Trace, name: string): Promise<Row[]> {
  const rows: Row[] = []
  for await (const entries of slices(entriesOf(trace))) {
    for (const entry of entries) rows.push(toRow(entry))
    useSources.setState({ opening: { name, fraction: rows.length / trace.records.length } })
  }
  return rows
}

/** Two files from different folders may have one name. */
function freeName(name: string): string {
  let free = name
  for (let number = 2; allSources().some((source) => source.name === free); number++) free = `${name} (${number})`
  return free
}

/** Opens a recording or another tool's log, without showing it. */
async function load(given: File): Promise<Source> {
  const { name } = given
  useSources.setState({ opening: { name, fraction: 0 } })
  try {
    const file = await readAside(await bytesOf(given, MAX_TRACE_BYTES), name)
    const rows = await rowsOf(file.trace, name)
    const source = { id: ++lastId, name: freeName(name), rows, dropped: 0, readers: withReadersOf(rows, {}), file }
    useSources.setState(({ files }) => ({ files: [...files, source] }))
    return source
  } finally {
    useSources.setState({ opening: undefined })
  }
}

export async function chooseLog(): Promise<Source | undefined> {
  const file = await chooseFile()
  if (file) dismissReaderNotices()
  return file && load(file)
}

function show(source?: Source): void {
  if (!source) return
  showSource(source.id)
  makeRoom(45)
}

export const openLogFile = async (file: File): Promise<void> => show(await load(file))

export const openLog = async (): Promise<void> => show(await chooseLog())

export function closeLog({ id }: Source): void {
  if (useComparison.getState().sides?.some((side) => side?.source === id)) closeComparison()
  const { source, isComparing } = useLog.getState()
  useSources.setState(({ files }) => ({ files: files.filter((file) => file.id !== id) }))
  if (source !== id) return
  showSource(LIVE)
  useLog.setState({ isComparing })
}
