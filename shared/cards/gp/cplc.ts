import { toHex } from '../../hex.ts'
import type { Format } from '../../tlv/values.ts'
import { Cursor, type Parts } from '../cursor.ts'

/** There is no public register of these codes. They are the ones that cards in the field are known by. */
const FABRICATORS: Record<string, string> = {
  '3060': 'Renesas',
  '4090': 'Infineon',
  '4180': 'Atmel',
  '4250': 'Samsung',
  '4790': 'NXP',
}

const MONTHS = 'January February March April May June July August September October November December'.split(' ')

/** YDDD: the last digit of the year, and the day in it. The card does not tell the decade. */
const date: Format = (value) => {
  const hex = toHex(value)
  if (hex === '0000' || hex === 'FFFF') return 'Not set'
  const [year, day] = [Number(hex[0]), Number(hex.slice(1))]
  if (!/^\d{4}$/.test(hex) || day < 1 || day > 366) return 'Not a date'
  const inCommonYear = new Date(Date.UTC(2001, 0, Math.min(day, 365)))
  // Only an even year can be a leap year, which puts the days after February one earlier.
  const about = year % 2 === 0 && day > 59 && day < 366 ? 'about ' : ''
  return `Day ${day} (${about}${inCommonYear.getUTCDate()} ${MONTHS[inCommonYear.getUTCMonth()]}) of a year ending in ${year}`
}

const LAYOUT: [length: number, label: string, format?: Format][] = [
  [2, 'IC fabricator', (value) => FABRICATORS[toHex(value)]],
  [2, 'IC type'],
  [2, 'Operating system'],
  [2, 'Operating system release date', date],
  [2, 'Operating system release level'],
  [2, 'IC fabrication date', date],
  [4, 'IC serial number'],
  [2, 'IC batch'],
  [2, 'Module fabricator'],
  [2, 'Module packaging date', date],
  [2, 'Card manufacturer'],
  [2, 'Embedding date', date],
  [2, 'Pre-personaliser'],
  [2, 'Pre-personalisation date', date],
  [4, 'Pre-personalisation equipment'],
  [2, 'Personaliser'],
  [2, 'Personalisation date', date],
  [4, 'Personalisation equipment'],
]

/** Card production life cycle data. */
export const cplcParts: Parts = (value) => {
  const cursor = new Cursor(value)
  for (const [length, label, format] of LAYOUT) cursor.take(length, label, format)
  return cursor.end()
}
