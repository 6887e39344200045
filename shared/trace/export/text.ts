import { spaced } from '../../hex.ts'
import type { LogEntry } from '../../log.ts'
import { isSameReader, type ReaderId } from '../../readers.ts'
import { duration, visible } from '../../text.ts'
import { type ExportOptions, lineOf, secretsNote } from './line.ts'

export const TEXT_START = 'Cardscope session'

function entryLines(entry: LogEntry, reveal: boolean): string[] {
  const line = lineOf(entry, reveal)
  const took = line.duration && `(${duration(line.duration)})`
  const heading = [line.time, entry.kind === 'control' && 'To the reader:', entry.meaning, took]
    .filter(Boolean)
    .join('  ')
  if (entry.kind === 'event') return [`* ${heading}`, ...(line.atr ? [`  ATR ${spaced(line.atr)}`] : [])]
  return [
    `- ${heading}`,
    `  > ${spaced(line.command ?? '') || '(no data)'}`,
    ...(line.response === null ? [] : [`  < ${spaced(line.response) || '(no data)'}`]),
    ...(line.result ? [`  ${line.outcome === 'failed' ? '!' : ' '} ${line.result}`] : []),
  ]
}

export function* writeText(entries: Iterable<LogEntry>, { reveal, title }: ExportOptions): Generator<string> {
  yield `${TEXT_START}${title ? `: ${visible(title)}` : ''}\n${secretsNote(reveal)}\n\n`
  let previous: ReaderId | undefined
  for (const entry of entries) {
    const { reader } = entry
    if (!isSameReader(reader, previous) && (reader.name || previous)) {
      yield `${previous ? '\n' : ''}Reader: ${visible(reader.name) || 'not named'}\n`
    }
    previous = reader
    yield `${entryLines(entry, reveal).map(visible).join('\n')}\n`
  }
}
