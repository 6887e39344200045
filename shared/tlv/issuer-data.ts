import { bitFields, byteField, type Field, field, shifted } from '../field.ts'
import { CRYPTOGRAMS } from './emv-bits.ts'
import { flagFields } from './flags.ts'
import type { Reading } from './values.ts'

// Issuer application data, with the card's own record of its checks. The schemes do not publish these layouts.

const bothCryptograms = (offset: number, byte: number) =>
  bitFields(offset, byte, [
    [0xc0, 'Second GENERATE AC', [...CRYPTOGRAMS.slice(0, 2), 'Not asked for']],
    [0x30, 'First GENERATE AC', CRYPTOGRAMS],
  ])

const setIn = (offset: number, byte: number, row: string) =>
  flagFields(offset, byte, row).filter(({ value }) => value.includes('1'))

const lowFlags = (offset: number, byte: number, row: string) => setIn(offset, byte & 0x0f, `||||${row}`)

/** With its length in front. */
function visaResults([, first = 0, second = 0, third = 0]: Uint8Array): Field[] {
  const earlier =
    'Last online transaction not completed|PIN try limit exceeded|Offline limits exceeded|New card|' +
    'Issuer authentication failed last time|No issuer authentication after going online|Blocked for wrong PINs|' +
    'SDA failed last time'
  return [
    ...bothCryptograms(1, first),
    ...lowFlags(1, first, 'Issuer authentication failed|Offline PIN checked|Offline PIN wrong|Could not go online'),
    ...setIn(2, second, earlier),
    ...bitFields(3, third, [[0xf0, 'Script commands', String]]),
    ...lowFlags(3, third, 'Script failed|DDA failed last time|DDA done|Expected a PIN, and got none'),
  ]
}

function mastercardResults(value: Uint8Array): Field[] | undefined {
  if (value.length !== 6) return undefined
  const [first = 0, second = 0, third = 0, fourth = 0, fifth = 0, sixth = 0] = value
  const limits = (which: string) =>
    `Lower ${which}count exceeded|Upper ${which}count exceeded|Lower ${which}total exceeded|Upper ${which}total exceeded`
  return [
    ...bothCryptograms(0, first),
    ...lowFlags(0, first, 'Date check failed|Offline PIN checked|Offline PIN enciphered|Offline PIN right'),
    ...setIn(
      1,
      second,
      'DDA done|CDA in the first|CDA in the second|Issuer authentication done|CAT3 check skipped|PIN changed',
    ),
    ...bitFields(2, third, [
      [0xf0, 'Script counter', String],
      [0x0f, 'PIN tries left', String],
    ]),
    ...setIn(
      3,
      fourth,
      'Last online transaction not completed|Could not go online|No offline PIN|Offline PIN wrong|' +
        'PIN try limit exceeded|Abroad|At home|The terminal wrongly took the PIN for right',
    ),
    ...setIn(
      4,
      fifth,
      `${limits('offline ')}|Told to go online|Issuer authentication failed|Script received|Script failed`,
    ),
    ...setIn(
      5,
      sixth,
      `${limits('second ')}|Amount too high|Offline too long|In the check table|Not in the check table`,
    ),
  ]
}

export const MASTERCARD_RESULTS: Reading = { parts: mastercardResults }

function issuerData(value: Uint8Array, start: number, size: number, results?: Field[]): Field[] {
  const end = start + 2 + size
  return [
    byteField(start, value[start] as number, 'Key derivation index'),
    byteField(start + 1, value[start + 1] as number, 'Cryptogram version'),
    field(value, start + 2, size, 'Card verification results (CVR)', { children: shifted(results ?? [], start + 2) }),
    ...(value.length > end ? [field(value, end, value.length - end, "The issuer's own data")] : []),
  ]
}

/** Visa's usual layout, which its two length bytes give away. Other schemes have borrowed it. */
export const ISSUER_DATA: Reading = {
  parts: (value) =>
    value.length >= 7 && value[0] === 6 && value[3] === 3
      ? [byteField(0, 6, 'Length', { role: 'length' }), ...issuerData(value, 1, 4, visaResults(value.subarray(3)))]
      : undefined,
}

/** M/Chip's cryptogram versions start with 1. */
export const MASTERCARD_ISSUER_DATA: Reading = {
  parts: (value) =>
    value.length >= 18 && (value[1] as number) >> 4 === 1
      ? issuerData(value, 0, 6, mastercardResults(value.subarray(2, 8)))
      : undefined,
}
