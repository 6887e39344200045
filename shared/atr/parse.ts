import { xor } from '../bytes.ts'
import type { Span } from '../field.ts'

export const MAX_ATR_BYTES = 33

export interface InterfaceByte {
  letter: 'A' | 'B' | 'C' | 'D'
  group: number
  offset: number
  value: number
  /** The T of the TD before this group; group 1 has none. */
  protocol?: number
}

/** The layout of an ATR (ISO 7816-3, 8.2), as far as its bytes go. */
export interface AtrLayout {
  interfaceBytes: InterfaceByte[]
  /** The first announced interface byte that is not there, such as "TC1". */
  missing?: string
  /** Every T that a TD names, in order, 15 included. */
  indicated: number[]
  /** The historical bytes that are there, and how many T0 announced. */
  historical: Span & { announced: number }
  needsTck: boolean
  tck?: { offset: number; value: number; expected: number }
  /** Where bytes that are no part of the ATR begin. */
  end: number
}

export const LETTERS = ['A', 'B', 'C', 'D'] as const

function readInterfaceBytes(bytes: Uint8Array): Pick<AtrLayout, 'interfaceBytes' | 'missing'> {
  const interfaceBytes: InterfaceByte[] = []
  let present = (bytes[1] ?? 0) >> 4
  let protocol: number | undefined
  for (let group = 1; present; group++) {
    const letters = LETTERS.filter((_, bit) => present & (1 << bit))
    present = 0
    for (const letter of letters) {
      const offset = 2 + interfaceBytes.length
      const value = bytes[offset]
      if (value === undefined) return { interfaceBytes, missing: `T${letter}${group}` }
      interfaceBytes.push({ letter, group, offset, value, protocol })
      // A chain of TDs cannot outgrow the longest ATR.
      if (letter !== 'D' || offset >= MAX_ATR_BYTES) continue
      present = value >> 4
      protocol = value & 0x0f
    }
  }
  return { interfaceBytes }
}

export function parseAtr(bytes: Uint8Array): AtrLayout {
  const { interfaceBytes, missing } = readInterfaceBytes(bytes)
  const indicated = interfaceBytes.filter(({ letter }) => letter === 'D').map(({ value }) => value & 0x0f)
  const offset = Math.min(2 + interfaceBytes.length, bytes.length)
  const announced = (bytes[1] ?? 0) & 0x0f
  const historical = { offset, length: Math.min(announced, bytes.length - offset), announced }

  // TCK is left out only where T=0 is all that the card indicates (8.2.5).
  const needsTck = indicated.some((protocol) => protocol !== 0)
  const after = offset + historical.length
  const value = needsTck ? bytes[after] : undefined
  const tck = value === undefined ? undefined : { offset: after, value, expected: xor(bytes.subarray(1, after)) }
  return { interfaceBytes, missing, indicated, historical, needsTck, tck, end: tck ? after + 1 : after }
}

export const historicalBytes = (bytes: Uint8Array, { historical } = parseAtr(bytes)): Uint8Array =>
  bytes.subarray(historical.offset, historical.offset + historical.length)

/** The protocols on offer, the default one first. T=15 only marks global bytes. */
export function offeredProtocols({ indicated }: AtrLayout): number[] {
  const protocols = [...new Set(indicated)].filter((protocol) => protocol !== 15)
  return protocols.length > 0 ? protocols : [0]
}

/** A byte of group 1 or 2, whose place alone gives its meaning. */
export const fixedByte = (layout: AtrLayout, letter: string, group: 1 | 2): InterfaceByte | undefined =>
  layout.interfaceBytes.find((byte) => byte.letter === letter && byte.group === group)

/** The first TA, TB or TC for a protocol, which stands in group 3 or later. */
export const protocolByte = (layout: AtrLayout, letter: string, protocol: number): InterfaceByte | undefined =>
  layout.interfaceBytes.find((byte) => byte.letter === letter && byte.group > 2 && byte.protocol === protocol)
