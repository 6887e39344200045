import { readTrace } from '../shared/trace/read.ts'
import { MAX_TRACE_BYTES, type Trace } from '../shared/trace/types.ts'
import { readBinaryFile } from './files.ts'
import { warn } from './output.ts'

/** Reads a recording or another tool's log; `-` is standard input. Prints the warnings. */
export async function readTraceFile(path: string): Promise<Trace> {
  const { bytes, name } = await readBinaryFile(path, MAX_TRACE_BYTES)
  const trace = readTrace(bytes, name)
  for (const warning of trace.warnings) warn(`${name}: ${warning}`)
  return trace
}
