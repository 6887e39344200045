import type { Exchange } from '../../../shared/apdu/conversation.ts'
import { MASK } from '../../../shared/hex.ts'
import { maskedSpans } from '../../../shared/mask.ts'
import { isSameReader } from '../../../shared/readers.ts'
import { type ComparedSide, type ComparisonRow, LIKENESS_LABELS } from '../../../shared/trace/compare.ts'
import { bytesOfStep, stepsByReader } from '../../../shared/trace/compare-steps.ts'
import type { Section, Subject } from '../../inspector/store.ts'
import { entrySubject, exchangeSubject } from '../../inspector/subjects.ts'
import { indexOfId, type Row } from '../rows.ts'

/** No reply comes in more pieces, even with other readers' lines between them. */
const MOST_LINES = 5000

/** From the log's own lines, since the inspector masks and reveals by itself. */
function sectionsOf({ id }: ComparedSide, rows: Row[]): Section[] {
  const index = indexOfId(rows, id)
  const first = rows[index]
  if (!first) return []
  const own = rows.slice(index, index + MOST_LINES).filter(({ reader }) => isSameReader(reader, first.reader))
  const step = stepsByReader(own)[0]?.[0]
  if (first.kind === 'event' || !step || step.length === 1) return entrySubject(first).sections
  const joined: Exchange = {
    ...first,
    response: bytesOfStep(step, true).response?.replaceAll(MASK, '00') ?? null,
    responseSecrets: maskedSpans(bytesOfStep(step, false).response ?? ''),
    partial: undefined,
    redacted: step.some((entry) => 'redacted' in entry && entry.redacted) || undefined,
  }
  return exchangeSubject(joined, '').sections
}

/** What differs comes first, with one side below the other. */
export function comparedSubject({ likeness, meaning, a, b }: ComparisonRow, rows: [Row[], Row[]]): Subject {
  const named = (side: ComparedSide | null, letter: string, own: Row[]) =>
    (side ? sectionsOf(side, own) : []).map((section) => ({ ...section, name: `${section.name} in ${letter}` }))
  const sections = [...named(a, 'A', rows[0]), ...named(b, 'B', rows[1])]
  const rank = ({ name }: Section) => Number(name.startsWith('Command') === (likeness === 'reply-differs'))
  return { title: meaning, note: LIKENESS_LABELS[likeness], sections: sections.sort((x, y) => rank(x) - rank(y)) }
}
