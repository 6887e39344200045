import { type BitRule, bitFields, byteField, type Field } from '../field.ts'
import {
  bitRate,
  blockWaitingTime,
  CLOCK_STOP,
  characterWaitingTime,
  cyclesPerEtu,
  guardTime,
  speedOf,
  voltageClasses,
  waitingTime,
} from './parameters.ts'
import { type AtrLayout, type InterfaceByte, LETTERS, protocolByte } from './parse.ts'

interface Meaning {
  explanation: string
  bits?: BitRule[]
  warning?: string
}
type Explain = (value: number, layout: AtrLayout) => Meaning

const warnIf = (condition: boolean, warning: string) => (condition ? warning : undefined)

/** The high half of T0 and of each TD. */
export const followingBytes = (group: number): BitRule => [
  0xf0,
  'Bytes that follow',
  (bits) => LETTERS.flatMap((letter, bit) => (bits & (1 << bit) ? `T${letter}${group}` : [])).join(', ') || 'None',
]

const FIXED: Record<string, Explain> = {
  TA1: (_, layout) => {
    const speed = speedOf(layout)
    return {
      explanation: speed.fi && speed.di ? `${cyclesPerEtu(speed)}: ${bitRate(speed)}` : 'Clock and bit rate',
      bits: [
        [
          0xf0,
          'Fi, clock rate conversion',
          () => (speed.fi ? `${speed.fi}, at most ${speed.maxMegahertz} MHz` : 'Reserved'),
        ],
        [0x0f, 'Di, bit rate adjustment', () => String(speed.di ?? 'Reserved')],
      ],
      warning: warnIf(!speed.fi || !speed.di, `TA1 has a reserved code for ${speed.fi ? 'Di' : 'Fi'}.`),
    }
  },
  TB1: (value) => ({
    explanation: `${value & 0x1f ? `Programming voltage of ${value & 0x1f} V` : 'No programming voltage'} (deprecated)`,
  }),
  TC1: (n) => ({ explanation: `Extra guard time N = ${n}: characters start ${guardTime(n)} apart` }),
  TA2: (value) => ({
    explanation: `Specific mode: T=${value & 0x0f} at once, with no negotiation`,
    bits: [
      [0x80, 'Can change mode', ['Yes, by a warm reset', 'No']],
      [0x10, 'Speed', ['From the interface bytes', 'Implicit']],
      [0x0f, 'Protocol', (protocol) => `T=${protocol}`],
    ],
  }),
  TB2: (value) => ({ explanation: `Programming voltage of ${value / 10} V (deprecated)` }),
  TC2: (wi, layout) => ({
    explanation: `Waiting time for T=0, WI = ${wi}: ${waitingTime(wi, speedOf(layout))}`,
    warning: warnIf(wi === 0, 'TC2 is 00, which is reserved.'),
  }),
}

const FIRST_FOR_PROTOCOL: Record<string, Explain> = {
  'TA for T=1': (size) => ({
    explanation: `IFSC: the card takes blocks of up to ${size} bytes`,
    warning: warnIf(size === 0 || size === 255, `An IFSC of ${size} is reserved.`),
  }),
  'TB for T=1': (value) => ({
    explanation: 'Waiting times for T=1',
    bits: [
      [0xf0, 'BWI, block waiting time', (bwi) => `${bwi}: ${blockWaitingTime(bwi)}`],
      [0x0f, 'CWI, character waiting time', (cwi) => `${cwi}: ${characterWaitingTime(cwi)}`],
    ],
    warning: warnIf(value >> 4 > 9, `A BWI of ${value >> 4} is reserved.`),
  }),
  'TC for T=1': (value) => ({
    explanation: `Error detection for T=1: ${value & 1 ? 'CRC' : 'LRC'}`,
    warning: warnIf(value > 1, 'The error detection byte has reserved bits set.'),
  }),
  'TA for T=15': () => ({
    explanation: 'Clock stop and voltage classes',
    bits: [
      [0xc0, 'Clock stop', CLOCK_STOP],
      [0x3f, 'Classes', voltageClasses],
    ],
  }),
  'TB for T=15': (value) => ({
    explanation: `Contact C6 (SPU): ${value === 0 ? 'not used' : value & 0x80 ? 'proprietary use' : 'standard use'}`,
  }),
}

function explainTd({ value, group }: InterfaceByte): Meaning {
  const protocol = value & 0x0f
  const isReserved = protocol > 1 && protocol < 14
  return {
    explanation: protocol === 15 ? 'Global bytes follow (T=15)' : `Offers T=${protocol}`,
    bits: [followingBytes(group + 1), [0x0f, 'Protocol', () => `T=${protocol}`]],
    warning:
      warnIf(group === 1 && protocol === 15, 'T=15 is not allowed in TD1.') ??
      warnIf(isReserved, `T=${protocol} is a reserved protocol.`),
  }
}

function explain(byte: InterfaceByte, layout: AtrLayout): Meaning {
  const { letter, group, value, protocol = 0 } = byte
  if (letter === 'D') return explainTd(byte)
  const isFirst = protocolByte(layout, letter, protocol) === byte
  const known =
    FIXED[`T${letter}${group}`] ?? (isFirst ? FIRST_FOR_PROTOCOL[`T${letter} for T=${protocol}`] : undefined)
  return known?.(value, layout) ?? { explanation: `For T=${protocol}; ISO 7816-3 gives it no meaning` }
}

export function interfaceField(byte: InterfaceByte, layout: AtrLayout): Field {
  const { explanation, bits, warning } = explain(byte, layout)
  const children = bits && bitFields(byte.offset, byte.value, bits)
  return byteField(byte.offset, byte.value, `T${byte.letter}${byte.group}`, {
    role: 'parameter',
    explanation,
    warning,
    children,
  })
}
