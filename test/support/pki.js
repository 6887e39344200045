import { X509Certificate } from 'node:crypto'
import fc from 'fast-check'
import { expect } from 'vitest'
import { nodesIn } from '../../shared/explore/types.ts'
import { walk } from '../../shared/field.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import { cardKind } from '../../shared/simulator/catalogue.ts'
import { encodeTlv } from '../../shared/tlv/parse.ts'
import { fieldIn, openCard } from './explore.js'

export const ascii = (text) => Buffer.from(text).toString('hex').toUpperCase()
export const bytes = (hex) => Buffer.from(hex, 'hex')
export const tlv = (tag, ...values) => toHex(encodeTlv(tag, fromHex(values.join(''))))

/** A command with a short Lc, or with extended lengths if it needs them, that takes a reply of any size. */
export function apdu(header, data = '') {
  const size = data.length / 2
  if (size > 255) return `${header}00${size.toString(16).padStart(4, '0')}${data}0000`
  return `${header}${size ? size.toString(16).padStart(2, '0').toUpperCase() : ''}${data}00`
}

/** A new simulated card. `send` follows 61xx, and gives the data and the status word. */
export function bareCard(name) {
  const card = cardKind(name).create()
  const raw = (hex) => toHex(card.process(fromHex(hex)))
  function send(header, sent) {
    let [data, response] = ['', raw(apdu(header, sent))]
    for (; response.slice(-4, -2) === '61'; response = raw(`00C00000${response.slice(-2)}`))
      data += response.slice(0, -4)
    return { data: data + response.slice(0, -4), sw: response.slice(-4) }
  }
  return { raw, send, sw: (header, data) => send(header, data).sw, reset: () => card.reset() }
}

/** A simulated card that gives other replies to some commands, by their hex. */
export function cardWith(name, replies) {
  const card = openCard(name)
  card.intercept = (command, pass) => replies[command] ?? pass(command)
  return card
}

export const certificatesIn = (top) => [...nodesIn([top])].filter(({ kind }) => kind === 'certificate')
export const warningsIn = (top) => [...nodesIn([top])].flatMap(({ warnings }) => warnings)

/** Node puts a name on several lines, and each library escapes in its own way. */
const plainName = (name) => name.replaceAll('\n', ', ').replaceAll('\\', '')

/** Compares a certificate's node with what Node's OpenSSL reads in `source`. */
export function expectCertificate(node, source = node.attachment.text) {
  const reference = new X509Certificate(source)
  const shown = (label) => fieldIn(node, label).explanation
  const { modulusLength, namedCurve } = reference.publicKey.asymmetricKeyDetails
  expect(node.hex).toBe(toHex(reference.raw))
  expect(node.attachment.text).toBe(reference.toString())
  expect(plainName(shown('Subject'))).toBe(plainName(reference.subject))
  expect(plainName(shown('Issuer'))).toBe(plainName(reference.issuer))
  expect(BigInt(`0x${shown('Serial number')}`)).toBe(BigInt(`0x${reference.serialNumber}`))
  expect(new Date(shown('Valid from'))).toEqual(new Date(reference.validFrom))
  expect(new Date(shown('Valid until'))).toEqual(new Date(reference.validTo))
  expect(shown('SHA-256 fingerprint')).toBe(reference.fingerprint256.replaceAll(':', ''))
  const curve = { prime256v1: 'P-256', secp384r1: 'P-384' }[namedCurve]
  expect(shown('Public key')).toBe(modulusLength ? `RSA ${modulusLength}` : `EC ${curve}`)
  const { offset, length } = fieldIn(node, 'Public key')
  expect(node.hex.slice(offset * 2, (offset + length) * 2)).toBe(
    toHex(reference.publicKey.export({ type: 'spki', format: 'der' })),
  )
}

/** Explores a card whose replies are cut short or have bytes changed. Nothing may throw, or point outside its bytes. */
export async function expectToSurviveMutation(name) {
  const card = openCard(name)
  const change = fc.record({ at: fc.oneof(fc.nat(12), fc.nat(255)), byte: fc.nat(255), isCut: fc.boolean() })
  const property = fc.asyncProperty(fc.array(fc.option(change), { minLength: 7, maxLength: 23 }), async (changes) => {
    let turn = 0
    card.intercept = async (command, pass) => {
      const response = await pass(command)
      const [data, next] = [bytes(response.slice(0, -4)), changes[turn++ % changes.length]]
      if (!next || data.length === 0) return response
      data[next.at % data.length] = next.byte
      return toHex(next.isCut ? data.subarray(0, (next.at % data.length) + 1) : data) + response.slice(-4)
    }
    const found = await card.explore()
    expect(found.problem).toBeUndefined()
    for (const { warnings, fields, hex = '' } of nodesIn(found.applications)) {
      expect(warnings.join()).not.toContain('given up')
      const outside = [...walk(fields)].filter(
        ({ offset, length }) => !(offset >= 0 && offset + length <= hex.length / 2),
      )
      expect(outside).toEqual([])
    }
  })
  await fc.assert(property, { seed: 73, numRuns: 40 })
}
