import { fromLittleEndian } from '../../bytes.ts'
import { fromHex, spaced, toHex } from '../../hex.ts'
import { numbered, range } from '../../numbers.ts'
import type { Dump } from '../dump.ts'
import type { Row, Verdict } from '../family.ts'
import { bytesAt, type Image, patched } from '../image.ts'
import { lockedPages, type PageKind } from './protection.ts'

// The pages in which a write can only set bits.

interface OneWayPage {
  /** The bits that a write can set. The tag ignores the others. */
  mask: string
  /** Where its 16 lock bits start. */
  locks?: number
  /** For each bit that freezes lock bits, counted from the same place, those that can then no longer be set. */
  freezes?: Record<number, number>
}

const OTP: OneWayPage = { mask: 'FFFFFFFF' }
const STATIC: OneWayPage = { mask: '0000FFFF', locks: 2, freezes: { 0: 0x0008, 1: 0x03f0, 2: 0xfc00 } }
const DYNAMIC: OneWayPage = {
  mask: 'FFFFFF00',
  locks: 0,
  freezes: Object.fromEntries(range(0, 8).map((bit) => [16 + bit, 0b11 << (2 * bit)])),
}
const DYNAMIC_C: OneWayPage = {
  mask: 'FFFF0000',
  locks: 0,
  freezes: { 0: 0x000e, 4: 0x00e0, 8: 0x1000, 9: 0x2000, 10: 0x4000, 11: 0x8000 },
}

export function oneWayPage({ chip }: Dump, kind: PageKind): OneWayPage | undefined {
  if (kind === 'dynamic-lock') return chip === 'ultralight-c' ? DYNAMIC_C : DYNAMIC
  return kind === 'otp' ? OTP : kind === 'static-lock' ? STATIC : undefined
}

const lockBits = ({ locks = 0 }: OneWayPage, bytes: Uint8Array) => fromLittleEndian(bytes.subarray(locks, locks + 3))

/** The lock bits that are clear, and must stay so. */
function frozenBits(page: OneWayPage, bytes: Uint8Array): number {
  const bits = lockBits(page, bytes)
  const active = Object.entries(page.freezes ?? {}).filter(([bit]) => (bits >> Number(bit)) & 1)
  return active.reduce((all, [, frozen]) => all | frozen, 0) & ~bits
}

export function newLocks(card: Dump, row: Row, result: Image): string[] {
  const old = lockedPages(card)
  const after = lockedPages({ ...card, image: patched(card.image, row.offset, result) })
  const pages = after.filter((page) => !old.includes(page))
  return pages.length > 0 ? [`Permanent: ${numbered('page', pages)} can never be written again.`] : []
}

export function reviewOneWay(card: Dump, row: Row, data: Image, page: OneWayPage): Verdict {
  const held = bytesAt(card.image, row)
  if (!held) return { obstacle: 'Its one-way bits could not be read, so the result cannot be foreseen.' }
  const [mask, wanted] = [fromHex(page.mask), fromHex(data)]
  const next = held.map((byte, index) => byte | ((wanted[index] ?? 0) & (mask[index] ?? 0)))
  const result = toHex(next)
  if (result === toHex(held)) {
    const staysSet = held.some((byte, index) => byte & (mask[index] ?? 0) & ~(wanted[index] ?? 0))
    return staysSet ? { obstacle: `It holds ${spaced(held)}, and a bit set there can never be cleared.` } : { result }
  }
  const frozen = frozenBits(page, held)
  if (frozen & lockBits(page, next))
    return { obstacle: 'Some of those lock bits are frozen, and can no longer be set.' }
  const risk = [
    `It goes from ${spaced(held)} to ${spaced(result)} for good: a bit set there can never be cleared.`,
    ...newLocks(card, row, result),
    ...(frozenBits(page, next) & ~frozen
      ? ['Permanent: some lock bits are frozen, so their pages can never be locked.']
      : []),
  ]
  // NXP's chips ignore the UID's checksum in page 2, but some clones store what they get. Reserved bytes take zeros.
  const sent = page === STATIC ? next : next.map((byte, index) => byte & (mask[index] ?? 0))
  return { data: toHex(sent), result, risk: risk.join(' ') }
}
