import { toNumber } from '../../bytes.ts'
import { type Field, NO_YES } from '../../field.ts'
import { number, size } from '../../tlv/values.ts'
import type { FileControl, Structure } from '../iso/control.ts'
import { bits, flags, layout, oneOf, type Part } from './layout.ts'

// A GSM SIM's reply to SELECT and STATUS (GSM 11.11, 9.2.1).

const TYPES = { 1: 'MF', 2: 'DF', 4: 'EF' }
const STRUCTURES: Record<number, Structure> = { 0: 'transparent', 1: 'records', 3: 'cyclic' }
const CHARACTERISTICS = 13
const FIRST_COUNTER = 18

const level = (code: number) => ['Always', 'CHV1', 'CHV2', 'Reserved'][code] ?? (code === 15 ? 'Never' : 'ADM')

const counter = (label: string): Part => [
  1,
  label,
  bits([
    [0x80, 'Initialised', NO_YES],
    [0x0f, 'Tries left', String],
  ]),
]

const DIRECTORY: Part[] = [
  [2, 'Reserved'],
  [2, 'Free memory', { format: size }],
  [2, 'File identifier'],
  [1, 'Type of file', oneOf(TYPES)],
  [5, 'Reserved'],
  [1, 'Length of the rest', { format: size }],
  [
    1,
    'Characteristics',
    bits([
      ...flags(['Clock stop allowed']),
      [0x02, 'Clock for authentication', ['13/8 MHz', '13/4 MHz']],
      [0x0c, 'Level for a stopped clock', ['No preference', 'High', 'Low']],
      ...flags(['', '', '', '', '3 V', '1.8 V']),
      [0x80, 'CHV1', ['Enabled', 'Disabled']],
    ]),
  ],
  [1, 'Directories in it', { format: number }],
  [1, 'Files in it', { format: number }],
  [1, 'Secret codes', { format: number }],
  [1, 'Reserved'],
  ...['CHV1 status', 'UNBLOCK CHV1 status', 'CHV2 status', 'UNBLOCK CHV2 status'].map(counter),
  [1, 'Reserved'],
]

const FILE: Part[] = [
  [2, 'Reserved'],
  [2, 'File size', { format: size }],
  [2, 'File identifier'],
  [1, 'Type of file', oneOf(TYPES)],
  [1, 'For a cyclic file', bits([[0x40, 'INCREASE allowed', NO_YES]])],
  [
    3,
    'Access conditions',
    bits(
      [
        [0xf0, 'Read', level],
        [0x0f, 'Update', level],
      ],
      [[0xf0, 'Increase', level]],
      [
        [0xf0, 'Rehabilitate', level],
        [0x0f, 'Invalidate', level],
      ],
    ),
  ],
  [1, 'File status', bits(flags(['Valid', '', 'Usable when invalidated']))],
  [1, 'Length of the rest', { format: size }],
  [1, 'Structure', oneOf({ 0: 'Transparent', 1: 'Linear fixed', 3: 'Cyclic' })],
  [1, 'Record length', { format: size }],
]

/** A terminal may fetch only the start, so no part is missed. */
export const descriptionFields = (data: Uint8Array): Field[] => layout(data, data[6] === 4 ? FILE : DIRECTORY, 0)

export function parseDescription(data: Uint8Array): FileControl {
  const type = data[6] ?? 0
  if (!(type in TYPES)) return {}
  const id = toNumber(data.subarray(4, 6))
  if (type !== 4) return { id, structure: 'directory' }
  const [structure, bytes] = [STRUCTURES[data[13] ?? 0], toNumber(data.subarray(2, 4))]
  const recordLength = structure === 'transparent' ? undefined : data[14] || undefined
  return { id, structure, size: bytes, recordLength, recordCount: recordLength && Math.floor(bytes / recordLength) }
}

export interface ChvState {
  isEnabled: boolean
  tries: number
  unblockTries?: number
}

/** From a directory's description. Nothing if that CHV is not initialised. */
export function chvState(data: Uint8Array, chv: 1 | 2): ChvState | undefined {
  const [own = 0, unblock = 0] = data.subarray(FIRST_COUNTER + (chv - 1) * 2)
  if (parseDescription(data).structure !== 'directory' || !(own & 0x80)) return undefined
  const isEnabled = chv === 2 || !((data[CHARACTERISTICS] ?? 0) & 0x80)
  return { isEnabled, tries: own & 15, unblockTries: unblock & 0x80 ? unblock & 15 : undefined }
}
