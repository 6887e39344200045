import { X509Certificate } from 'node:crypto'
import { rootCertificates } from 'node:tls'
import { expect, test } from 'vitest'
import { addCertificate } from '../../shared/cards/certificate/add.ts'
import { Branch, emptyNode } from '../../shared/explore/branch.ts'
import { toHex } from '../../shared/hex.ts'
import { fieldIn } from '../support/explore.js'
import { ascii, bytes, expectCertificate, tlv } from '../support/pki.js'

async function added(der) {
  const top = { ...emptyNode(1, 'application', 'Test'), facts: [] }
  return (await addCertificate(new Branch(top, top, { nextId: () => 2, changed() {} }), der, 'test')).branch.node
}

/** Those whose names Node and the library spell alike. */
const ROOTS = rootCertificates
  .map((pem) => new X509Certificate(pem))
  .filter(({ subject }) => subject.split('\n').every((part) => /^(C|ST|L|O|OU|CN)=[\w .,-]+$/.test(part)))

test("Node's root certificates read as Node reads them", async () => {
  expect(ROOTS.length).toBeGreaterThan(50)
  for (const { raw } of ROOTS) expectCertificate(await added(raw), raw)
})

test('filler after a certificate is left out', async () => {
  const node = await added(Buffer.concat([ROOTS[0].raw, Buffer.alloc(40, 0xff)]))
  expectCertificate(node, ROOTS[0].raw)
  expect(node.attachment.name).toBe('test.pem')
})

test.each([
  ['nothing', Buffer.alloc(0)],
  ['half of one', ROOTS[0].raw.subarray(0, 300)],
  ['another structure', bytes('3006020101020102')],
  ['PEM', Buffer.from(rootCertificates[0])],
])('%s is marked, and cannot be saved', async (_, der) => {
  const node = await added(der)
  expect(node).toMatchObject({ hex: toHex(der), warnings: ['It cannot be read as an X.509 certificate.'] })
  expect(node.attachment).toBeUndefined()
})

/** Unsigned, with these extensions. */
function withExtensions(...extensions) {
  const algorithm = tlv('30', '06082A8648CE3D040302')
  const name = tlv('30', tlv('31', tlv('30', '0603550403', tlv('0C', ascii('Test')))))
  const validity = tlv('30', tlv('17', ascii('240101000000Z')), tlv('17', ascii('250101000000Z')))
  const key = tlv('30', tlv('30', '06032B6570'), tlv('03', '00'.repeat(33)))
  const list = extensions.map(([id, value]) => tlv('30', tlv('06', id), tlv('04', value)))
  const body = tlv('30', 'A003020102020101', algorithm, name, validity, name, key, tlv('A3', tlv('30', ...list)))
  return bytes(tlv('30', body, algorithm, '03020000'))
}

test('usages and alternative names, those of PIV too, and a broken extension spoils only itself', async () => {
  const other = (id, value) => tlv('A0', tlv('06', id), tlv('A0', value))
  const names = [
    other('2B060104018237140203', tlv('0C', ascii('test@example.com'))),
    other('6086480165030606', tlv('04', 'D4E739')),
    tlv('82', ascii('example.com')),
    tlv('87', 'C0000201'),
  ]
  const node = await added(
    withExtensions(
      ['551D11', tlv('30', ...names)],
      ['551D0F', '030205A0'],
      ['551D25', tlv('30', '060A2B060104018237140202', '06032A0304')],
      ['551D13', '0500'],
    ),
  )
  expect(fieldIn(node, 'Alternative names').explanation).toBe(
    'UPN: test@example.com, FASC-N: D4E739, DNS: example.com, IP address: 192.0.2.1',
  )
  const { offset, length } = fieldIn(node, 'DNS')
  expect(node.hex.slice(offset * 2, (offset + length) * 2)).toBe(names[2])
  expect(fieldIn(node, 'Key usage').explanation).toBe('Digital signature, Key encipherment')
  expect(fieldIn(node, 'Extended key usage').explanation).toBe('Smart card logon, 1.2.3.4')
  expect(fieldIn(node, 'Basic constraints').warning).toBe('Its contents cannot be read.')
  expect(node.note).toBe('Ed25519, valid until 2025-01-01')
})
