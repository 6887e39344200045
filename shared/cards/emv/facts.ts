import type { Branch } from '../../explore/branch.ts'
import { type Field, walk } from '../../field.ts'
import { maskFields } from '../../mask.ts'
import { TRACK_LABELS } from '../../tlv/track.ts'

/** The summary's lines in their order, each with the tag whose explanation it is, if it is just that. */
const LINES: [label: string, tag?: string][] = [
  ['State'],
  ['Label', '50'],
  ['Preferred name', '9F12'],
  ['Card number'],
  ['Cardholder', '5F20'],
  ['Valid from', '5F25'],
  ['Expires', '5F24'],
  ['Issuer country', '5F28'],
  ['Currency', '9F42'],
  ['Languages', '5F2D'],
  ['Service code', '5F30'],
  ['Usable for', '9F07'],
  ['Cardholder verification', '8E'],
  ['Supports', '82'],
  ['Transaction counter', '9F36'],
  ['Last online at counter', '9F13'],
  ['PIN tries left', '9F17'],
  ['Transaction log'],
  ['Last transaction'],
]
const TRACKS = ['57', '9F6B', '56']
/** Of an application whose AID has no name. */
export const TITLE = 'Payment application'

const placeOf = (label: string) => LINES.findIndex(([known]) => known === label)

/** The card decides what is read first; the summary keeps its own order. */
export function addFact(branch: Branch, label: string, value?: string, isSecret?: boolean): void {
  branch.fact(label, value, isSecret).application.facts.sort((a, b) => placeOf(a.label) - placeOf(b.label))
}

/** A node's values in words, by tag. Nothing that touches a secret is among them. */
export function wordsIn({ node }: Branch): (tag: string) => string | undefined {
  const open = [...walk(maskFields(node.fields, node.secrets))].filter(({ secret, warning }) => !secret && !warning)
  // Cards pad their texts, and fill a name that they withhold with a slash.
  return (wanted) => open.find(({ tag }) => tag === wanted)?.explanation?.replace(/^"[ /]*(.*?)[ /]*"$/, '$1')
}

const trackPart = (fields: readonly Field[], label: string) =>
  [...walk(fields)]
    .flatMap(({ tag = '', children = [] }) => (TRACKS.includes(tag) ? children : []))
    .find((part) => part.label === label)?.explanation

export function addFacts(branch: Branch): void {
  const { node, application } = branch
  const wordsFor = wordsIn(branch)
  for (const [label, tag] of LINES) if (tag) addFact(branch, label, wordsFor(tag))
  const number = [...walk(node.fields)].find(({ tag }) => tag === '5A')?.explanation
  addFact(branch, 'Card number', number ?? trackPart(node.fields, TRACK_LABELS.number), true)
  const label = wordsFor('50')
  if (label && node === application && node.label === TITLE) branch.rename(label)
}

/** For a card that has these only in its tracks. They tell nothing of its number. */
export function addTrackFacts(branch: Branch): void {
  addFact(branch, 'Expires', trackPart(branch.node.fields, TRACK_LABELS.expiry))
  addFact(branch, 'Service code', trackPart(branch.node.fields, TRACK_LABELS.service))
}
