import { spaced } from '../hex.ts'
import type { Dump } from '../memory/dump.ts'
import { dumpSchema } from '../memory/dump-schema.ts'
import type { Json } from './json.ts'
import { inPieces } from './lines.ts'
import { badFile, type Reading } from './reading.ts'

// Backups are in this format, so every later release must open what this one writes.

const FORMAT = 'cardscope-dump'
const VERSION = 1
const LINE_BYTES = 16
/** As deep as a dump goes: card, services, a service, its blocks. */
const DEPTH = 4
/** Far more than any card's. The schema overflows the stack on a list with too many faults. */
const MOST_CARD_CHARACTERS = 65_536

export const isCardscope = (root: Json): boolean => root.at('format').value === FORMAT

/** Every string but the chip's name is hex. */
function upperCased(value: unknown, depth = DEPTH): unknown {
  if (typeof value === 'string') return value.replaceAll(' ', '').toUpperCase()
  if (typeof value !== 'object' || value === null) return value
  if (depth === 0) return undefined
  if (Array.isArray(value)) return value.map((each) => upperCased(each, depth - 1))
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, upperCased(each, depth - 1)]))
}

export function readCardscope(root: Json): Reading {
  const version = root.at('version')
  if (typeof version.value === 'number' && version.value > VERSION) {
    throw badFile(
      `The file was written by a later Cardscope: ${version.place()} is ${version.value}, and this one reads ${VERSION}.`,
      'Update Cardscope to open it.',
    )
  }
  if (version.value !== VERSION) throw version.not(String(VERSION))
  const card = root.at('card')
  const facts = Object(upperCased(card.value))
  if (typeof card.value !== 'object' || JSON.stringify(facts).length > MOST_CARD_CHARACTERS) throw card.not('valid')
  const lines = root.at('image').items()
  const image = lines
    .map((line, index) => line.hex({ sizes: index < lines.length - 1 ? [LINE_BYTES] : undefined, unknown: '?' }))
    .join('')
  const { data, error } = dumpSchema.safeParse({
    ...facts,
    chip: card.at('chip').value,
    image,
  })
  if (data) return { dump: data, warnings: [] }
  const path = error.issues[0]?.path ?? []
  if (path[0] === 'image') throw root.at('image').not('the size of this card')
  throw path.reduce((parent, step) => parent.at(step as string | number), card).not('valid')
}

export function writeCardscope({ image, ...card }: Dump): string {
  const file = { format: FORMAT, version: VERSION, card, image: inPieces(image, LINE_BYTES).map(spaced) }
  return `${JSON.stringify(file, null, 2)}\n`
}
