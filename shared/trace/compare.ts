import type { Span } from '../field.ts'
import { MASK, pairs } from '../hex.ts'
import type { LogEntry } from '../log.ts'
import { consecutive, range } from '../numbers.ts'
import { align } from './compare-align.ts'
import { bytesOfStep, pairReaders, type Step, stepsByReader } from './compare-steps.ts'
import { fits, maskedLike, type Pair, parsed, withoutLengths } from './replay/turns.ts'

export const LIKENESS_LABELS = {
  same: 'Same',
  'reply-differs': 'Reply differs',
  'command-differs': 'Command data differs',
  'only-a': 'Only in A',
  'only-b': 'Only in B',
}
export type Likeness = keyof typeof LIKENESS_LABELS

/** One session's half of a row. Bytes are in hex, masked already. */
export interface ComparedSide {
  /** The id of its first entry in the log. */
  id: number
  reader: string
  /** Empty for an ATR. */
  command: string
  /** Joined from all its pieces; or the ATR. Null where none came. */
  response: string | null
  /** The bytes that differ from the other side's. A masked secret differs as a whole, or not at all. */
  commandSpans: Span[]
  responseSpans: Span[]
}

export interface ComparisonRow {
  likeness: Likeness
  kind: 'apdu' | 'control' | 'atr'
  meaning: string
  a: ComparedSide | null
  b: ComparedSide | null
}

export interface Comparison {
  rows: ComparisonRow[]
  counts: Record<Likeness, number>
  isSame: boolean
}

interface Item {
  entry: LogEntry
  /** With only those bytes masked that its file lacks. */
  known: Pair
  shown: Pair
}

/** A command or a response, cut where the two sides line up: data with data, and status word with status word. */
type Cut = (hex: string) => Span[]

const whole: Cut = (hex) => [{ offset: 0, length: hex.length / 2 }]

const cutCommand: Cut = (hex) => {
  const command = parsed(hex)
  return command.case ? [{ offset: 0, length: 4 }, command.dataSpan ?? { offset: 4, length: 0 }] : whole(hex)
}

const cutResponse: Cut = (hex) => {
  const offset = Math.max(0, hex.length / 2 - 2)
  return [
    { offset: 0, length: offset },
    { offset, length: hex.length / 2 - offset },
  ]
}

const byteAt = (hex: string, offset: number) => hex.slice(offset * 2, offset * 2 + 2)

/** One side's bytes as they may be shown beside the other's, and where they differ. */
function mark(own: Item, other: Item, part: keyof Pair, cut: Cut): [shown: string | null, differing: Span[]] {
  const [known, otherKnown, otherShown] = [own.known[part] ?? '', other.known[part] ?? '', other.shown[part] ?? '']
  if (known === otherKnown && own.shown[part] === other.shown[part]) return [own.shown[part], []]
  const shown = pairs(own.shown[part] ?? '')
  const differing = new Set<number>()
  const counterparts = cut(otherKnown)
  for (const [index, { offset, length }] of cut(known).entries()) {
    const counterpart = counterparts[index] ?? { offset: 0, length: 0 }
    for (const at of range(0, length)) {
      const there = (hex: string) => (at < counterpart.length ? byteAt(hex, counterpart.offset + at) : '')
      // A byte that is called the same as a secret one would give it away.
      if (there(otherShown) === MASK) shown[offset + at] = MASK
      if (!fits(byteAt(known, offset + at), there(otherKnown))) differing.add(offset + at)
    }
  }
  for (const secret of consecutive([...shown.keys()].filter((at) => shown[at] === MASK))) {
    if (secret.some((at) => differing.has(at))) for (const at of secret) differing.add(at)
  }
  const runs = consecutive([...differing].sort((one, another) => one - another))
  return [own.shown[part] && shown.join(''), runs.map((run) => ({ offset: run[0], length: run.length }))]
}

function sideOf(own: Item, other = own): ComparedSide {
  const { id, reader, kind } = own.entry
  const [command, commandSpans] = mark(own, other, 'command', kind === 'apdu' ? cutCommand : whole)
  const [response, responseSpans] = mark(own, other, 'response', kind === 'apdu' ? cutResponse : whole)
  return { id, reader: reader.name, command: command ?? '', response, commandSpans, responseSpans }
}

function rowOf(first?: Item, second?: Item): ComparisonRow {
  const { kind, meaning } = ((first ?? second) as Item).entry
  const [a, b] = [first ? sideOf(first, second) : null, second ? sideOf(second, first) : null]
  const row = (likeness: Likeness): ComparisonRow =>
    kind === 'event' ? { likeness, kind: 'atr', meaning: 'ATR', a, b } : { likeness, kind, meaning, a, b }
  if (!a || !b) return row(a ? 'only-a' : 'only-b')
  if (a.commandSpans.length + b.commandSpans.length > 0) return row('command-differs')
  const isSame =
    a.responseSpans.length + b.responseSpans.length === 0 && (a.response === null) === (b.response === null)
  return row(isSame ? 'same' : 'reply-differs')
}

/** Part 10's calls have no bytes to be known by. */
const commandKey = ({ entry, known: { command } }: Item): string =>
  entry.kind === 'event' ? '' : entry.kind === 'apdu' ? withoutLengths(command) : `!${command || entry.meaning}`

/** Keys that are equal for the same command: bytes that one such command masks are left out of all. */
function commandKeys(sides: Item[][]): string[][] {
  const keys = sides.map((items) => items.map(commandKey))
  const shapeOf = (key: string) => `${key.slice(0, 4)} ${key.length}`
  const masks = new Map<string, string>()
  for (const key of keys.flat())
    if (key.includes(MASK)) masks.set(shapeOf(key), maskedLike(key, masks.get(shapeOf(key))))
  return keys.map((side) => side.map((key) => maskedLike(key, masks.get(shapeOf(key)))))
}

/** Lines up the same commands first, and between them those with the same header. */
function* compareItems(a: Item[], b: Item[]): Generator<ComparisonRow> {
  const [keysA = [], keysB = []] = commandKeys([a, b])
  const headers = (keys: string[]) => keys.map((key) => key.slice(0, 9))
  let [x, y] = [0, 0]
  function* upTo(toX: number, toY: number): Generator<ComparisonRow> {
    while (x < toX) yield rowOf(a[x++])
    while (y < toY) yield rowOf(undefined, b[y++])
    if (x < a.length && y < b.length) yield rowOf(a[x++], b[y++])
  }
  for (const [toX, toY] of [...align(keysA, keysB), [a.length, b.length] as const]) {
    const [fromX, fromY] = [x, y]
    if (toX > x && toY > y) {
      const between = align(headers(keysA.slice(x, toX)), headers(keysB.slice(y, toY)), a.length + b.length)
      for (const [inA, inB] of between) yield* upTo(fromX + inA, fromY + inB)
    }
    yield* upTo(toX, toY)
  }
}

/** Compares two sessions, reader by reader. The result is plain data. */
export function compareSessions(a: Iterable<LogEntry>, b: Iterable<LogEntry>, reveal = false): Comparison {
  const itemOf = (step: Step): Item => ({
    entry: step[0],
    known: bytesOfStep(step, true),
    shown: bytesOfStep(step, reveal),
  })
  const rows = pairReaders(stepsByReader(a), stepsByReader(b)).flatMap(([one, other]) => [
    ...compareItems(one.map(itemOf), other.map(itemOf)),
  ])
  const counts = { same: 0, 'reply-differs': 0, 'command-differs': 0, 'only-a': 0, 'only-b': 0 }
  for (const { likeness } of rows) counts[likeness]++
  return { rows, counts, isSame: counts.same === rows.length }
}
