import type { Field } from '../../field.ts'
import { count } from '../../text.ts'
import { parseTlv } from '../../tlv/parse.ts'
import { number, size } from '../../tlv/values.ts'
import {
  findField,
  named,
  type ObjectInfo,
  type ObjectTable,
  objectFields,
  partsOf,
  valueField,
} from '../data-objects.ts'
import * as values from './values.ts'

const attributes = (key: string): ObjectInfo => ({
  name: `Algorithm of the ${key} key`,
  format: values.algorithm,
  parts: values.algorithmParts,
})
const fingerprint = (of: string): ObjectInfo => ({ name: `Fingerprint of ${of}`, format: values.fingerprint })
const created = (key: string): ObjectInfo => ({ name: `Creation time of the ${key} key`, format: values.moment })
const touch = (key: string): ObjectInfo => ({
  name: `Touch for the ${key} key`,
  parts: (value) =>
    partsOf(value, [
      [1, 'Mode', named(values.TOUCH_MODES)],
      [1, 'By', named({ 20: 'Button' })],
    ]),
})
const certificate = (name: string): ObjectInfo => ({ name, format: ({ length }) => count(length, 'byte') })
const CAS = ['First authority', 'Second authority', 'Third authority', 'Fourth authority']

const KDF: ObjectTable = {
  81: { name: 'Derivation', format: named({ '00': values.NONE, '03': 'Iterated and salted (S2K)' }) },
  82: { name: 'Hash', format: named({ '08': 'SHA-256', '0A': 'SHA-512' }) },
  83: { name: 'Iteration count', format: number },
  84: { name: 'Salt of the user PIN' },
  85: { name: 'Salt of the resetting code' },
  86: { name: 'Salt of the admin PIN' },
  87: { name: 'Hash of the initial user PIN', secret: true },
  88: { name: 'Hash of the initial admin PIN', secret: true },
}

const SIMPLE: ObjectTable = {
  '0101': { name: 'Private use 1', format: values.words },
  '0102': { name: 'Private use 2', format: values.words },
  '0103': { name: 'Private use 3', secret: true },
  '0104': { name: 'Private use 4', secret: true },
  '4F': { name: 'Application identifier (AID)', parts: values.aidParts },
  '5B': { name: 'Name', format: values.holderName },
  '5E': { name: 'Login data', format: values.words },
  '5F2D': { name: 'Languages', format: values.languages },
  '5F35': { name: 'Sex', format: named({ 30: 'Not known', 31: 'Male', 32: 'Female', 39: 'Not announced' }) },
  '5F50': { name: 'URL of the public key', format: values.words },
  '5F52': { name: 'Historical bytes' },
  '7F21': certificate('Cardholder certificate'),
  '7F66': { name: 'Longest command and reply', inside: { '02': { name: 'Length', format: size } } },
  '7F74': { name: 'General features', inside: { 81: { name: 'Input and output', parts: values.featureParts } } },
  93: { name: 'Signature counter', format: number },
  C1: attributes('signature'),
  C2: attributes('decryption'),
  C3: attributes('authentication'),
  C4: { name: 'PW status', parts: values.passwordParts },
  C5: { name: 'Fingerprints', parts: values.listOf(20, values.fingerprint) },
  C6: { name: 'Fingerprints of trusted authorities', parts: values.listOf(20, values.fingerprint, CAS) },
  C7: fingerprint('the signature key'),
  C8: fingerprint('the decryption key'),
  C9: fingerprint('the authentication key'),
  CA: fingerprint('the first authority'),
  CB: fingerprint('the second authority'),
  CC: fingerprint('the third authority'),
  CD: { name: 'Creation times', parts: values.listOf(4, values.moment) },
  CE: created('signature'),
  CF: created('decryption'),
  D0: created('authentication'),
  D1: { name: 'Encryption key of secure messaging', secret: true },
  D2: { name: 'MAC key of secure messaging', secret: true },
  D3: { name: 'Resetting code', secret: true },
  D5: { name: 'AES key', secret: true },
  D6: touch('signature'),
  D7: touch('decryption'),
  D8: touch('authentication'),
  D9: touch('attestation'),
  DA: attributes('attestation'),
  DE: { name: 'Key information', parts: values.keyInformationParts },
  F4: { name: 'Keys of secure messaging', secret: true },
  F9: { name: 'Key derivation (KDF)', inside: KDF },
  FC: certificate('Attestation certificate'),
}

/** The data objects of a card of this major version. */
export function openpgpObjects(major?: number): ObjectTable {
  const simple = {
    ...SIMPLE,
    C0: { name: 'Extended capabilities', parts: (value: Uint8Array) => values.capabilityParts(value, major) },
  }
  const inside = { ...simple, 73: { name: 'Discretionary data objects', inside: simple } }
  return {
    ...inside,
    65: { name: 'Cardholder related data', inside },
    '6E': { name: 'Application related data', inside },
    '7A': { name: 'Security support template', inside },
    FA: { name: 'Algorithms that the card offers', inside },
  }
}

/** From the hex of a whole AID. */
export const majorVersionOf = (aid = ''): number | undefined => Number(aid.slice(12, 14)) || undefined

function templateFields(tag: string, info: ObjectInfo, data: Uint8Array): Field[] {
  // Some cards put a template's own tag around it, and some do not.
  const [first] = parseTlv(data)
  const inside = info.inside ?? {}
  if (!first?.children || first.tag in inside) return objectFields(data, inside)
  const [outer, ...rest] = objectFields(data, { ...inside, [first.tag]: info }) as [Field, ...Field[]]
  if (first.tag !== tag) outer.warning ??= `Tag ${tag} was asked for, and ${first.tag} came.`
  return [outer, ...rest]
}

/** An object as GET DATA gives it, and as PUT DATA takes it. */
export function openpgpObjectFields(tag: string, data: Uint8Array, major?: number): Field[] | undefined {
  const info = openpgpObjects(major)[tag]
  if (!info?.inside) return info && [valueField(data, info)]
  const fields = templateFields(tag, info, data)
  // The application related data gives the version by which it is to be read.
  const own = majorVersionOf(findField(fields, '4F')?.value) ?? major
  return own === major ? fields : templateFields(tag, openpgpObjects(own)[tag] ?? info, data)
}
