import { once } from 'node:events'
import { chmodSync, statSync } from 'node:fs'
import { basename } from 'node:path'
import { RECORDING_MODE } from '../../service/trace/recorder.ts'
import { CardscopeError, tried } from '../../shared/errors.ts'
import { count } from '../../shared/text.ts'
import { entriesOf } from '../../shared/trace/entries.ts'
import {
  EXPORT_FORMAT_IDS,
  EXPORT_FORMATS,
  type ExportFormatId,
  exportFormatFor,
} from '../../shared/trace/export/index.ts'
import { writeBinaryFile } from '../files.ts'
import type { CommonOptions } from '../options.ts'
import { say } from '../output.ts'
import { requireReplaceable } from '../recording.ts'
import { readTraceFile } from '../trace-files.ts'

const CHUNK_CHARACTERS = 64 * 1024

interface TraceExportOptions extends CommonOptions {
  format?: string
}

function formatOf(path: string, { format, json }: TraceExportOptions): ExportFormatId {
  const choices = EXPORT_FORMAT_IDS.join(', ')
  if (format !== undefined) {
    const named = EXPORT_FORMAT_IDS.find((id) => id === format.toLowerCase()) ?? exportFormatFor(`.${format}`)
    if (named) return named
    throw new CardscopeError('bad-request', `There is no format "${format}".`, `Choose from: ${choices}.`)
  }
  const found = path === '-' ? (json ? 'json' : 'text') : exportFormatFor(path)
  if (found) return found
  const extensions = EXPORT_FORMAT_IDS.map((id) => `.${EXPORT_FORMATS[id].extensions[0]}`).join(', ')
  const advice = `End it with one of ${extensions}; or give --format with one of ${choices}.`
  throw new CardscopeError('bad-request', `The name ${path} does not tell the format.`, advice)
}

async function checkTarget(path: string, from: string, id: ExportFormatId, options: CommonOptions): Promise<void> {
  // An export can be made again, but a recording may be the only one of its session.
  const isEarlierExport = (start: string) => id !== 'recording' && start.startsWith(EXPORT_FORMATS[id].start)
  await requireReplaceable(path, [from], options, isEarlierExport)
  // The new file would take the place of a device or a pipe.
  if (tried(() => statSync(path)).value?.isFile() === false) {
    throw new CardscopeError('bad-file', `${path} is not a plain file.`, 'Give - for standard output.')
  }
}

function* chunksOf(pieces: Iterable<string>): Generator<Buffer> {
  let text = ''
  for (const piece of pieces) {
    text += piece
    if (text.length < CHUNK_CHARACTERS) continue
    yield Buffer.from(text)
    text = ''
  }
  yield Buffer.from(text)
}

export async function traceExport(from: string, to: string, options: TraceExportOptions): Promise<void> {
  const id = formatOf(to, options)
  if (to !== '-') await checkTarget(to, from, id, options)
  const trace = await readTraceFile(from, options.reader)
  const title = from === '-' ? undefined : basename(from)
  const chunks = chunksOf(EXPORT_FORMATS[id].write(entriesOf(trace), { reveal: options.reveal ?? false, title }))
  if (to === '-') {
    for (const chunk of chunks) if (!process.stdout.write(chunk)) await once(process.stdout, 'drain')
    return
  }
  const bytes = Buffer.concat([...chunks])
  const isPrivate = options.reveal || id === 'recording'
  // The new file takes over the mode of an old one.
  if (isPrivate) tried(() => chmodSync(to, RECORDING_MODE))
  await writeBinaryFile(to, bytes, isPrivate ? RECORDING_MODE : undefined)
  say(`Saved ${count(trace.records.length, 'entry', 'entries')} as ${to}.`)
}
