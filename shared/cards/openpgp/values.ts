import { toNumber } from '../../bytes.ts'
import { type Field, NO_YES } from '../../field.ts'
import { toHex } from '../../hex.ts'
import { decodeText, utcText, visible } from '../../text.ts'
import { type Format, objectIdentifier, size } from '../../tlv/values.ts'
import { CURVES } from '../certificate/identifiers.ts'
import { named, type Part, partsOf } from '../data-objects.ts'

// The values of the OpenPGP card's data objects, by version 3.4, 4.2 and 4.4.

/** In the order of the card's lists. Only YubiKeys have the last. */
export const KEY_NAMES = ['Signature key', 'Decryption key', 'Authentication key', 'Attestation key']
export const NONE = 'None'

const MANUFACTURERS: Record<string, string> = {
  '0001': 'PPC Card Systems',
  '0002': 'Prism',
  '0003': 'OpenFortress',
  '0004': 'Wewid',
  '0005': 'ZeitControl',
  '0006': 'Yubico',
  '0007': 'OpenKMS',
  '0008': 'LogoEmail',
  '0009': 'Fidesmo',
  '000B': 'Feitian Technologies',
  '000E': 'Excelsecu',
  '002A': 'Magrathea',
  '0042': 'GnuPG e.V.',
  F517: 'FSIJ',
  F5EC: 'F-Secure',
}

const manufacturer: Format = (value) => {
  const hex = toHex(value)
  if (hex === '0000' || hex === 'FFFF') return 'Test card'
  return MANUFACTURERS[hex] ?? (hex.startsWith('FF') ? 'None: the serial number is random' : `Number ${hex}`)
}

export const aidParts = (value: Uint8Array): Field[] | undefined =>
  partsOf(value, [
    [5, 'Registered identifier', named({ D276000124: 'FSF Europe' })],
    [1, 'Application', named({ '01': 'OpenPGP' })],
    [2, 'Version', ([major = 0, minor = 0]) => `${major.toString(16)}.${minor.toString(16)}`],
    [2, 'Manufacturer', manufacturer],
    [4, 'Serial number', toHex],
    [2, 'Reserved'],
  ])

/** UTF-8 in practice, although the name is meant to be Latin-1. Nothing for what is not text. */
export const words: Format = (value) => {
  const text = decodeText(value)
  return visible(text) === text ? text : undefined
}

/** As in a passport: the surname, << and the given names, with < for a space. */
export const holderName: Format = (value) => words(value)?.replace('<<', ', ').replaceAll('<', ' ')

export const languages: Format = (value) => words(value)?.match(/..?/g)?.join(', ')

export const fingerprint: Format = (value) =>
  value.some(Boolean)
    ? toHex(value)
        .match(/.{1,4}/g)
        ?.join(' ')
    : NONE

export const moment: Format = (value) => {
  if (value.length !== 4) return undefined
  const seconds = toNumber(value)
  return seconds === 0 ? NONE : utcText(new Date(seconds * 1000))
}

/** One entry for each key. */
export const listOf =
  (bytes: number, format: Format, names = KEY_NAMES) =>
  (value: Uint8Array) =>
    partsOf(
      value,
      names.slice(0, Math.max(3, value.length / bytes)).map((name): Part => [bytes, name, format]),
    )

const ALGORITHMS = { '01': 'RSA', 12: 'ECDH', 13: 'ECDSA', 16: 'EdDSA' }
const RSA_IMPORTS = {
  '00': 'e, p and q',
  '01': 'e, p, q and the modulus',
  '02': 'Chinese remainder form',
  '03': 'Chinese remainder form, with the modulus',
}
const bits: Format = (value) => `${toNumber(value)} bits`
const curve: Format = (value) => CURVES[objectIdentifier(value) ?? ''] ?? objectIdentifier(value)

/** An import format may follow a curve's identifier, whose own last byte is never FF, nor 00 for a known curve. */
const curveBytes = (value: Uint8Array) => value.length - (value.at(-1) === 0xff || value.at(-1) === 0 ? 2 : 1)

export function algorithmParts(value: Uint8Array): Field[] | undefined {
  const algorithm: Part = [1, 'Algorithm', named(ALGORITHMS)]
  if (value[0] === 1) {
    const format: Part[] = value.length > 5 ? [[1, 'Import format', named(RSA_IMPORTS)]] : []
    return partsOf(value, [algorithm, [2, 'Modulus', bits], [2, 'Public exponent', bits], ...format])
  }
  const length = Math.max(1, curveBytes(value))
  const format: Part[] = length + 1 < value.length ? [[1, 'Import format', named({ FF: 'With the public key' })]] : []
  return partsOf(value, [algorithm, [length, 'Curve', curve], ...format])
}

export const algorithm: Format = (value) => {
  const [name, detail] = algorithmParts(value) ?? []
  return (
    name?.explanation && `${name.explanation} ${detail?.explanation?.replace(' bits', '') ?? 'on an unknown curve'}`
  )
}

const FLAGS: Part = [
  1,
  'Features',
  [
    [0x80, 'Secure messaging', NO_YES],
    [0x40, 'GET CHALLENGE', NO_YES],
    [0x20, 'Key import', NO_YES],
    [0x10, 'PW1 status can be changed', NO_YES],
    [0x08, 'Objects for private use', NO_YES],
    [0x04, 'Algorithms can be changed', NO_YES],
    [0x02, 'Enciphering and deciphering with AES', NO_YES],
    [0x01, 'Key derivation (KDF)', NO_YES],
  ],
]
const yesNo = named({ '00': 'No', '01': 'Yes' })

/** Version 3 gave most of the bytes new meanings. Where the version is not known, it is taken to be that. */
export function capabilityParts(value: Uint8Array, major = 3): Field[] | undefined {
  if (major < 2 || value.length < 10) return partsOf(value, [FLAGS])
  const ciphers: Record<string, string> =
    major < 3
      ? { '00': 'None, or triple DES', '01': 'AES-128' }
      : { '00': NONE, '01': 'AES-128', '02': 'AES-256', '03': 'SCP11b' }
  const rest: Part[] =
    major < 3
      ? [
          [2, 'Longest command', size],
          [2, 'Longest reply', size],
        ]
      : [
          [2, 'Longest URL, login data or private object', size],
          [1, 'PIN block format 2', yesNo],
          [1, 'MANAGE SECURITY ENVIRONMENT', yesNo],
        ]
  return partsOf(value, [
    FLAGS,
    [1, 'Algorithm of secure messaging', named(ciphers)],
    [2, 'Longest challenge', size],
    [2, 'Longest certificate', size],
    ...rest,
  ])
}

const longest = (label: string): Part => [
  1,
  label,
  [
    [0x80, 'Format', ['UTF-8, or derived', 'PIN block format 2']],
    [0x7f, 'Most bytes', String],
  ],
]
const VALIDITY: Part = [
  1,
  'A PIN for signing lasts',
  named({ '00': 'For one signature', '01': 'For several signatures' }),
]
const tries =
  (atZero: string): Format =>
  ([left]) =>
    left === 0 ? `0 (${atZero})` : String(left)
export const TRIES = ['User PIN tries left', 'Resetting code tries left', 'Admin PIN tries left']

/** PUT DATA gives only the first byte. */
export const passwordParts = (value: Uint8Array): Field[] | undefined =>
  partsOf(
    value,
    value.length === 1
      ? [VALIDITY]
      : [
          VALIDITY,
          longest('User PIN (PW1)'),
          [1, 'Longest resetting code', size],
          longest('Admin PIN (PW3)'),
          ...TRIES.map((label, index): Part => [1, label, tries(index === 1 ? 'not set, or blocked' : 'blocked')]),
        ],
  )

const keyStatus: Format = ([, status = 0]) => [NONE, 'Generated on the card', 'Imported'][status]

/** Pairs of a key's number and its status. */
export const keyInformationParts = (value: Uint8Array): Field[] | undefined =>
  partsOf(
    value,
    Array.from({ length: value.length >> 1 }, (_, index): Part => {
      const key = value[index * 2] ?? 0
      return [2, KEY_NAMES[key === 0x81 ? 3 : key - 1] ?? `Key ${key}`, keyStatus]
    }),
  )

export const TOUCH_MODES = { '00': 'Off', '01': 'On', '02': 'On for good', '03': 'Cached', '04': 'Cached for good' }

export const featureParts = (value: Uint8Array): Field[] | undefined =>
  partsOf(value, [
    [
      1,
      'The card has',
      ['Display', 'Biometric sensor', 'Button', 'Keypad', 'LED', 'Loudspeaker', 'Microphone', 'Touchscreen'].map(
        (name, index) => [0x80 >> index, name, NO_YES],
      ),
    ],
  ])
