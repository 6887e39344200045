import { BLOCK_BYTES } from '../cards/storage.ts'
import { firstBlock, LAST_SECTOR, sectorsIn } from '../memory/classic/geometry.ts'
import type { Dump } from '../memory/dump.ts'
import { type Image, unknownImage } from '../memory/image.ts'
import { count } from '../text.ts'
import { sparseClassic } from './classic.ts'
import { hexField, inPieces, joinLines, type Line } from './lines.ts'
import { badFile, cutShort, type Reading } from './reading.ts'

// The files of MIFARE Classic Tool.

const HEADING = /^\+ *sector *: *(\d+)$/i

export const isMct = ([first]: Line[]): boolean => /^\+ *sector/i.test(first?.text ?? '')

function readSector(sector: number, heading: Line, body: Line[], isLast: boolean): Image[] {
  const size = firstBlock(sector + 1) - firstBlock(sector)
  // A line with an asterisk says that no key opened the sector.
  if (body.length === 1 && body[0]?.text.startsWith('*')) return Array(size).fill(unknownImage(BLOCK_BYTES))
  const blocks = body.map(({ number, text }) =>
    hexField(text, () => `The block at line ${number}`, { sizes: [BLOCK_BYTES], unknown: '-' }),
  )
  if (blocks.length === size) return blocks
  const evidence = `${sector} at line ${heading.number} has ${count(blocks.length, 'block')}, not ${size}`
  throw isLast && blocks.length < size ? cutShort(`sector ${evidence}`) : badFile(`Sector ${evidence}.`)
}

export function readMct(lines: Line[]): Reading {
  const sections: { heading: Line; body: Line[] }[] = []
  for (const line of lines) {
    if (line.text.startsWith('+')) sections.push({ heading: line, body: [] })
    else sections.at(-1)?.body.push(line)
  }
  const blocks: (Image | undefined)[] = []
  for (const [index, { heading, body }] of sections.entries()) {
    const sector = Number(HEADING.exec(heading.text)?.[1] ?? Number.POSITIVE_INFINITY)
    if (sector > LAST_SECTOR) {
      throw badFile(`The heading at line ${heading.number} is not "+Sector:" and a number from 0 to ${LAST_SECTOR}.`)
    }
    if (blocks[firstBlock(sector)]) {
      throw badFile(`Sector ${sector} comes again at line ${heading.number}. The file may hold several dumps.`)
    }
    for (const [offset, block] of readSector(sector, heading, body, index === sections.length - 1).entries()) {
      blocks[firstBlock(sector) + offset] = block
    }
  }
  return sparseClassic(blocks)
}

/** Unread sectors are written too, as dashes, so that the file tells the card's size. */
export function writeMct({ image }: Dump): string {
  const blocks = inPieces(image.replaceAll('?', '-'), BLOCK_BYTES)
  return joinLines(
    sectorsIn(image).flatMap((sector) => [
      `+Sector: ${sector}`,
      ...blocks.slice(firstBlock(sector), firstBlock(sector + 1)),
    ]),
  )
}
