import { CardscopeError } from '../shared/errors.ts'
import { listed, named } from '../shared/reader-names.ts'
import { readTrace } from '../shared/trace/read.ts'
import { MAX_TRACE_BYTES, type Trace } from '../shared/trace/types.ts'
import { BufferedOutput } from './buffered-output.ts'
import { readBinaryFile } from './files.ts'
import { warn } from './output.ts'

export function readersOf({ records }: Trace): { name: string }[] {
  const names = new Set<string>()
  for (const { reader } of records) names.add(reader)
  return Array.from(names, (name) => ({ name }))
}

function onlyFrom(trace: Trace, text: string): Trace {
  const readers = readersOf(trace).filter(({ name }) => name)
  const wanted = new Set(named(readers, text).map(({ name }) => name))
  if (wanted.size > 0) return { ...trace, records: trace.records.filter(({ reader }) => wanted.has(reader)) }
  const advice = readers.length > 0 ? `Its readers are: ${listed(readers)}.` : 'It names no reader: leave out --reader.'
  throw new CardscopeError('bad-request', `No reader in the file has "${text}" in its name.`, advice)
}

/** Reads a recording or another tool's log; `-` is standard input. Prints the warnings. `reader` is `--reader`. */
export async function readTraceFile(path: string, reader?: string): Promise<Trace> {
  const { bytes, name } = await readBinaryFile(path, MAX_TRACE_BYTES)
  const trace = readTrace(bytes, name)
  for (const warning of trace.warnings) warn(`${name}: ${warning}`)
  return reader === undefined ? trace : onlyFrom(trace, reader)
}

/** No faster than they are taken. The caller has made them harmless. */
export async function printLines(lines: Iterable<string>): Promise<void> {
  const output = new BufferedOutput()
  for (const line of lines) {
    output.write(line)
    if (output.isBehind) await output.caughtUp()
  }
  output.flush()
}
