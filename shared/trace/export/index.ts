import type { LogEntry } from '../../log.ts'
import type { ReaderId } from '../../readers.ts'
import {
  RECORDING_END,
  RECORDING_EXTENSION,
  RECORDING_MARK,
  recordingHeader,
  recordingLines,
} from '../recording-write.ts'
import { CSV_START, writeCsv } from './csv.ts'
import { writeHtml } from './html.ts'
import { HTML_START } from './html-page.ts'
import { JSON_START, writeJson } from './json.ts'
import type { ExportOptions } from './line.ts'
import { TEXT_START, writeText } from './text.ts'

export const EXPORT_FORMAT_IDS = ['recording', 'text', 'json', 'csv', 'html'] as const
export type ExportFormatId = (typeof EXPORT_FORMAT_IDS)[number]

interface ExportFormat {
  title: string
  /** Without the dot. The first is the usual one. */
  extensions: [string, ...string[]]
  /** How every such file begins, after any byte-order mark. */
  start: string
  /** The file in pieces, to be written as UTF-8. */
  write(entries: Iterable<LogEntry>, options: ExportOptions): Iterable<string>
}

function* writeRecording(entries: Iterable<LogEntry>, { reveal }: ExportOptions): Generator<string> {
  yield recordingHeader(reveal)
  let previous: ReaderId | undefined
  for (const entry of entries) {
    yield recordingLines(entry, reveal, previous)
    previous = entry.reader
  }
  yield RECORDING_END
}

export const EXPORT_FORMATS: Record<ExportFormatId, ExportFormat> = {
  recording: { title: 'Recording', extensions: [RECORDING_EXTENSION], start: RECORDING_MARK, write: writeRecording },
  text: { title: 'Text', extensions: ['txt'], start: TEXT_START, write: writeText },
  json: { title: 'JSON', extensions: ['json'], start: JSON_START, write: writeJson },
  csv: { title: 'CSV', extensions: ['csv'], start: CSV_START, write: writeCsv },
  html: { title: 'HTML report', extensions: ['html', 'htm'], start: HTML_START, write: writeHtml },
}

/** The format that a file's extension stands for. */
export const exportFormatFor = (name: string): ExportFormatId | undefined =>
  EXPORT_FORMAT_IDS.find((id) => EXPORT_FORMATS[id].extensions.some((each) => name.toLowerCase().endsWith(`.${each}`)))
