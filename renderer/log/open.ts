import { entriesOf } from '../../shared/trace/entries.ts'
import { MAX_TRACE_BYTES } from '../../shared/trace/types.ts'
import { bytesOf, chooseFile } from '../ui/files.ts'
import { dismissReaderNotices } from '../ui/notices.tsx'
import { runAside } from './aside.ts'
import { closeComparison, useComparison } from './compare/store.ts'
import { makeRoom } from './fold.ts'
import { withProgress } from './progress.ts'
import { type Row, toRow } from './rows.ts'
import { slices } from './slices.ts'
import { allSources, LIVE, type Source, useSources, withReadersOf } from './sources.ts'
import { showSource, useLog } from './store.ts'

let lastId = LIVE

/** Two files from different folders may have one name. */
function freeName(name: string): string {
  let free = name
  for (let number = 2; allSources().some((source) => source.name === free); number++) free = `${name} (${number})`
  return free
}

/** Opens a recording or another tool's log, without showing it. */
const load = (given: File): Promise<Source> =>
  withProgress(`Opening ${given.name}`, async (report) => {
    const bytes = await bytesOf(given, MAX_TRACE_BYTES)
    const { items: records, rest } = await runAside('read', [[], { bytes, name: given.name }])
    const file = { ...rest, trace: { ...rest.trace, records } }
    const rows: Row[] = []
    for await (const entries of slices(entriesOf(file.trace))) {
      for (const entry of entries) rows.push(toRow(entry))
      report(rows.length / records.length)
    }
    const source = {
      id: ++lastId,
      name: freeName(given.name),
      rows,
      dropped: 0,
      readers: withReadersOf(rows, {}),
      file,
    }
    useSources.setState(({ files }) => ({ files: [...files, source] }))
    return source
  })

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
