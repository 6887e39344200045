import { count } from '../../shared/text.ts'
import type { TraceRecord } from '../../shared/trace/types.ts'
import { call } from '../bridge/client.ts'
import { isReplay } from '../readers/names.ts'
import { selectedReader, selectReader } from '../readers/store.ts'
import { flash } from '../ui/clipboard.ts'
import { dismissReaderNotices } from '../ui/notices.tsx'
import { withProgress } from './progress.ts'
import type { Source } from './sources.ts'

/** With one more record of the largest kind, it still fits a message of the WebSocket. */
const PAGE_CHARACTERS = 300_000

async function addFile(records: TraceRecord[], title: string, report: (fraction: number) => void): Promise<string[]> {
  const upload = crypto.randomUUID()
  let end = 0
  do {
    const offset = end
    for (let size = 0; end < records.length && size < PAGE_CHARACTERS; end++)
      size += JSON.stringify(records[end]).length
    await call('replay.send', { upload, offset, records: records.slice(offset, end) })
    report(end / records.length)
  } while (end < records.length)
  return call('replay.add', { upload, size: records.length, title })
}

function busiestReader({ rows }: Source): string | undefined {
  const sizes = new Map<string, number>()
  for (const { kind, reader } of rows) {
    if (kind !== 'event' && !isReplay(reader)) sizes.set(reader.name, (sizes.get(reader.name) ?? 0) + 1)
  }
  return [...sizes].sort((a, b) => b[1] - a[1])[0]?.[0]
}

/** Each card in the log becomes a reader. The replay of the selected reader takes over, or else that of the busiest. */
export async function replay(source: Source): Promise<void> {
  dismissReaderNotices()
  const { file } = source
  const names = await withProgress('Making the replay', (report) =>
    file ? addFile(file.trace.records, source.name, report) : call('replay.addLog', {}),
  )
  const replayOf = (recorded?: string) => recorded && names.find((name) => name.endsWith(`: ${recorded}`))
  const name = (!file && replayOf(selectedReader()?.name)) || replayOf(busiestReader(source)) || names[0]
  if (name) selectReader({ module: 'replay', name })
  flash(`Added ${count(names.length, 'replayed card')}`)
}
