import { explainStatus } from '../../shared/apdu/status.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { covers, type Span } from '../../shared/field.ts'
import { fromHex, pairs } from '../../shared/hex.ts'
import { range } from '../../shared/numbers.ts'
import { count, grouped, visible } from '../../shared/text.ts'
import {
  type ComparedSide,
  type Comparison,
  type ComparisonRow,
  compareSessions,
  LIKENESS_LABELS,
  type Likeness,
} from '../../shared/trace/compare.ts'
import { entriesOf } from '../../shared/trace/entries.ts'
import { swOf } from '../../shared/trace/replay/turns.ts'
import type { CommonOptions } from '../options.ts'
import { EXIT, say } from '../output.ts'
import { printLines, readTraceFile } from '../trace-files.ts'

const ROW_BYTES = 32

/** Rows of bytes, each with marks under those that differ. */
function byteLines(lead: string, hex: string, spans: readonly Span[]): string[] {
  const bytes = pairs(hex)
  if (bytes.length === 0) return [`${lead} (no data)`]
  const blank = ' '.repeat(lead.length)
  return range(0, Math.ceil(bytes.length / ROW_BYTES)).flatMap((row) => {
    const offsets = range(row * ROW_BYTES, Math.min(bytes.length, (row + 1) * ROW_BYTES))
    const marks = offsets.map((at) => (spans.some((span) => covers(span, at)) ? '^^' : '  ')).join(' ')
    const line = `${row === 0 ? lead : blank} ${offsets.map((at) => bytes[at]).join(' ')}`
    return marks.trim() ? [line, `${blank} ${marks}`.trimEnd()] : [line]
  })
}

function sideLines(name: string, side: ComparedSide | null, { kind }: ComparisonRow): string[] {
  if (!side) return []
  const { command, response, commandSpans, responseSpans } = side
  if (kind === 'atr') return byteLines(`  ${name}  `, response ?? '', responseSpans)
  const sw = kind === 'apdu' ? swOf(response) : Number.NaN
  return [
    ...byteLines(`  ${name} >`, command, commandSpans),
    ...(response === null ? ['    < no response'] : byteLines('    <', response, responseSpans)),
    ...(Number.isNaN(sw) || sw === 0x9000 ? [] : [`      ${explainStatus(sw, fromHex(command)).meaning}`]),
  ]
}

function rowLines(row: ComparisonRow): string[] {
  const { likeness, meaning, a, b } = row
  const places = [a && `${grouped(a.id)} of A`, b && `${grouped(b.id)} of B`].filter(Boolean).join(', ')
  return [
    `${LIKENESS_LABELS[likeness]}: ${meaning} (entry ${places})`,
    ...sideLines('A', a, row),
    ...(likeness === 'same' ? [] : sideLines('B', b, row)),
    '',
  ]
}

function verdict({ counts, isSame }: Comparison): string {
  if (isSame) return `They are the same, in ${count(counts.same, 'step')}.`
  const found = (Object.keys(counts) as Likeness[]).filter((each) => counts[each] > 0)
  return found.map((each) => `${LIKENESS_LABELS[each]}: ${grouped(counts[each])}.`).join(' ')
}

type DiffOptions = CommonOptions & { all?: boolean }

function* linesOf({ rows }: Comparison, { all, json }: DiffOptions): Generator<string> {
  for (const row of rows) {
    if (all || row.likeness !== 'same') yield* json ? [JSON.stringify(row)] : rowLines(row).map(visible)
  }
}

export async function traceDiff(a: string, b: string, options: DiffOptions): Promise<void> {
  if (a === '-' && b === '-') throw new CardscopeError('bad-request', 'Only one of the two can be standard input.')
  const [first, second] = [await readTraceFile(a, options.reader), await readTraceFile(b, options.reader)]
  const comparison = compareSessions(entriesOf(first), entriesOf(second), options.reveal)
  await printLines(linesOf(comparison, options))
  say(verdict(comparison))
  if (!comparison.isSame) process.exitCode = EXIT.saidNo
}
