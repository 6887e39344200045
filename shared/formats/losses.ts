import type { Span } from '../field.ts'
import { pairs } from '../hex.ts'
import { sectorsIn, trailerSpan } from '../memory/classic/geometry.ts'
import { contradictorySectors } from '../memory/classic/sector.ts'
import { type Dump, familyOf, titleOf } from '../memory/dump.ts'
import { hexAt, isKnown, UNKNOWN } from '../memory/image.ts'
import { secretName, secretSpan } from '../memory/ultralight/protection.ts'
import { numbered } from '../numbers.ts'
import { andList, count } from '../text.ts'
import { unlessZeros } from './reading.ts'

/** Where zeros do more harm than in data. */
function secretWarnings(dump: Dump, file: Dump): string[] {
  const isZeroed = (span: Span) => !isKnown(hexAt(dump.image, span)) && isKnown(hexAt(file.image, span))
  if (familyOf(dump) === 'classic') {
    const zeroed = (part: 'A' | 'B' | 'access') =>
      sectorsIn(dump.image).filter((sector) => isZeroed(trailerSpan(sector, part))).length
    const [keys, sectors] = [zeroed('A') + zeroed('B'), zeroed('access')]
    return [
      keys && `Among them: ${count(keys, 'key')}. Another tool will take the zeros for the key.`,
      sectors &&
        `The access bits of ${count(sectors, 'sector')} become zeros, which ruin a sector if written to a card.`,
    ].filter((warning) => warning !== 0)
  }
  const secret = familyOf(dump) === 'ultralight' ? secretSpan(dump) : undefined
  if (!secret || !isZeroed(secret)) return []
  // AUTH0 lies two pages before the password or the key.
  const protects = isZeroed({ offset: secret.offset - 8, length: 4 })
  return [
    `Among them: the ${secretName(dump)}. Another tool will take the zeros for it.`,
    ...(protects ? ['Zeros in the configuration protect every page if written to a tag.'] : []),
  ]
}

function lostFacts(dump: Dump, file: Dump): string[] {
  const isLost = (fact: 'version' | 'signature' | 'ats') => unlessZeros(dump[fact]) && dump[fact] !== file[fact]
  const facts = {
    UID: dump.uid && dump.uid !== file.uid,
    ATS: isLost('ats'),
    version: isLost('version'),
    signature: isLost('signature'),
    counters: dump.counters?.some((value, counter) => value !== null && value !== file.counters?.[counter]),
  }
  return Object.entries(facts).flatMap(([name, lost]) => (lost ? [name] : []))
}

/** What a format did not keep, found by comparing a dump with its `file` as that reads back. */
export function lossWarnings(dump: Dump, file: Dump, format: string): string[] {
  const after = pairs(file.image)
  const before = pairs(dump.image)
  const zeroed = before.filter((byte, index) => byte === UNKNOWN && after[index] !== UNKNOWN).length
  const unread = before.filter((byte, index) => byte !== UNKNOWN && after[index] === UNKNOWN).length
  const facts = lostFacts(dump, file)
  const warnings = []
  if (zeroed > 0) {
    const warning = `${format} cannot mark bytes as unknown, so 00 stands in place of ${count(zeroed, 'unknown byte')}.`
    warnings.push([warning, ...secretWarnings(dump, file)].join(' '))
  }
  if (unread > 0) {
    warnings.push(
      `${format} marks all from the first unknown page on as unread, and so ${count(unread, 'known byte')}.`,
    )
  }
  const ruinous = familyOf(dump) === 'classic' ? contradictorySectors(dump.image) : []
  if (ruinous.length > 0) {
    warnings.push(
      `The access bits of ${numbered('sector', ruinous)} contradict themselves. Another tool may ruin a card with them.`,
    )
  }
  if (facts.length > 0) warnings.push(`${format} does not keep this card's ${andList(facts)}.`)
  if (file.chip !== dump.chip) {
    warnings.push(`${format} cannot name this chip: the file will open as ${titleOf(file)}, not ${titleOf(dump)}.`)
  }
  return warnings
}
