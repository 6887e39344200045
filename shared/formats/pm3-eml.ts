import { BLOCK_BYTES } from '../cards/storage.ts'
import { fromHex, toHex } from '../hex.ts'
import { type Dump, familyOf } from '../memory/dump.ts'
import { byteCount } from '../memory/image.ts'
import { PAGE_BYTES } from '../memory/ultralight/models.ts'
import { count } from '../text.ts'
import { classicWithSize, wholeClassic } from './classic.ts'
import { hexField, inPieces, joinLines, type Line } from './lines.ts'
import { readPm3Bin, writePm3Bin } from './pm3-bin.ts'
import { readPages, zeroFilled } from './raw.ts'
import { badFile, cutShort, type Reading } from './reading.ts'

/** The bytes in a line of an .eml. Its first line may be the faulty one, so the second counts too. */
export const emlRowBytes = (lines: Line[]): number | undefined =>
  lines
    .slice(0, 2)
    .map(({ text }) => text.replaceAll(' ', ''))
    .filter((digits) => /^[0-9a-f]+$/i.test(digits))
    .map(byteCount)
    .find((bytes) => bytes === BLOCK_BYTES || bytes === PAGE_BYTES)

export function readEml(lines: Line[], rowBytes: number): Reading {
  const row = rowBytes === PAGE_BYTES ? 'page' : 'block'
  const rows = lines.map(({ number, text }) =>
    hexField(text, () => `The ${row} at line ${number}`, { sizes: [rowBytes] }),
  )
  const hex = rows.join('')
  const where = `, up to line ${lines.at(-1)?.number}`
  const size = count(rows.length, row) + where
  if (rowBytes === PAGE_BYTES) return readPm3Bin(fromHex(hex), where) ?? readPages(fromHex(hex), size)

  const chip = classicWithSize(byteCount(hex))
  if (chip) return wholeClassic(chip, hex)
  const evidence = `it has ${size}, and a MIFARE Classic has 20, 64, 128 or 256`
  throw rows.length < 256 ? cutShort(evidence) : badFile(`The file is too long: ${evidence}.`)
}

export const writeEml = (dump: Dump): string =>
  joinLines(
    familyOf(dump) === 'classic'
      ? inPieces(zeroFilled(dump.image), BLOCK_BYTES)
      : inPieces(toHex(writePm3Bin(dump)), PAGE_BYTES),
  )
