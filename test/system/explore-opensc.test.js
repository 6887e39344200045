import { execFile } from 'node:child_process'
import { createHash, verify, X509Certificate } from 'node:crypto'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, describe, expect, test } from 'vitest'
import { walk } from '../../shared/field.ts'
import { startCcidRig } from '../support/ccid-rig.js'
import { expectCertificate } from '../support/pki.js'
import { cleanUp, cli, scratch, testEnv } from '../support/processes.js'
import { cardsPresent, IN_RIG } from '../support/rig.js'

// OpenSC and Cardscope read the same simulated card through the same pcscd and libccid.

afterEach(cleanUp)

const MESSAGE = Buffer.from('A message')

const run = (program, ...args) =>
  new Promise((resolve) => {
    execFile(program, args, { env: testEnv() }, (error, stdout, stderr) => resolve({ error, stdout, stderr }))
  })

async function opensc(...command) {
  const { error, stdout } = await run(...command)
  if (error) throw error
  return stdout
}

const pairsIn = (text) =>
  Object.fromEntries([...text.matchAll(/^\s*(\S.*?) *: +(.*)$/gm)].map((match) => match.slice(1)))

/** The blocks that pkcs15-tool prints, each with its heading as `title`. */
const listed = async (what) =>
  (await opensc('pkcs15-tool', `--list-${what}`))
    .split(/^(?=\S)/m)
    .filter((block) => block.includes('['))
    .map((block) => ({ title: block.split('\n')[0], ...pairsIn(block) }))

const plainHex = (text) => text.replace(/[\s:-]/g, '').toUpperCase()

async function insert(card) {
  await startCcidRig({ sims: [`cloud2700r=${card}`] })
  await cardsPresent()
}

async function inspect(id) {
  const { status, json, stderr } = await cli(['inspect', '--json'])
  expect(status, stderr).toBe(0)
  const { fields, summary, warnings } = json[0].applications.find(({ application }) => application === id)
  expect(warnings).toEqual([])
  return {
    atr: json[0].atr,
    facts: Object.fromEntries(summary.map(({ label, value }) => [label, value])),
    node: (part) => fields.find(({ kind, label }) => kind && label.includes(part)),
    certificates: [...walk(fields)].filter(({ kind }) => kind === 'certificate'),
  }
}

/** Compares the certificate under a key's node with the one that OpenSC has under `id`, and gives its public key. */
async function expectSameCertificate(key, id) {
  const { value, pem, children } = key.children.find(({ kind }) => kind === 'certificate')
  const theirs = await opensc('pkcs15-tool', '--read-certificate', id)
  expectCertificate({ hex: value, attachment: { text: pem }, fields: children, children: [] }, theirs)
  return new X509Certificate(theirs).publicKey
}

/** Signs through OpenSC's PKCS#11 module. */
async function signed(id, mechanism, ...more) {
  const [input, output] = ['input', 'output'].map((name) => join(scratch(), name))
  writeFileSync(input, mechanism === 'ECDSA' ? createHash('sha256').update(MESSAGE).digest() : MESSAGE)
  const files = ['--input-file', input, '--output-file', output]
  await opensc('pkcs11-tool', '--sign', '--id', id, '--mechanism', mechanism, '--pin', '123456', ...files, ...more)
  return readFileSync(output)
}

const isSignedBy = (key, signature) => verify('sha256', MESSAGE, { key, dsaEncoding: 'ieee-p1363' }, signature)
const sizeOf = (key) => (key.ModLength ? `RSA ${key.ModLength}` : `P-${key.FieldLength}`)

describe.runIf(IN_RIG)('OpenSC reads what the explorer shows', () => {
  test('PIV', async () => {
    await insert('piv')
    for (let count = 0; count < 2; count++) {
      expect((await run('pkcs15-tool', '--verify-pin', '--auth-id', '01', '--pin', '000000')).stderr).toMatch(
        /incorrect/,
      )
    }
    const { atr, facts, node, certificates } = await inspect('piv')

    expect(await opensc('opensc-tool', '--name')).toContain('Personal Identity Verification')
    expect(plainHex(await opensc('opensc-tool', '--atr'))).toBe(atr)
    expect(plainHex((await opensc('opensc-tool', '--serial')).slice(0, 48))).toBe(plainHex(facts.GUID))

    // pkcs15-tool lists PIV's PIN without its tries.
    expect(facts['PIV PIN tries left']).toBe('1')
    expect((await listed('pins'))[0].Reference).toBe('128 (0x80)')
    expect(await opensc('opensc-tool', '--send-apdu', '00200080')).toContain('SW1=0x63, SW2=0xC1')
    expect(await opensc('pkcs11-tool', '--list-slots')).toContain('final user PIN try')

    const keys = await listed('keys')
    expect([keys.length, (await listed('certificates')).length, certificates.length]).toEqual([5, 5, 5])
    const publicKeys = []
    for (const key of keys) {
      const slot = node(`(${key['Key ref'].slice(-3, -1)})`)
      expect(slot.explanation).toContain(sizeOf(key))
      publicKeys.push(await expectSameCertificate(slot, key.ID))
    }

    for (const [ours, theirs] of [
      ['CHUID', 'Card Holder Unique Identifier'],
      ['CCC', 'Card Capability Container'],
      ['Discovery', 'Discovery Object'],
      ['Key history', 'Key History Object'],
      ['Security object', 'Security Object'],
    ]) {
      const file = join(scratch(), 'object')
      await opensc('pkcs15-tool', '--read-data-object', theirs, '--output', file)
      expect(readFileSync(file).toString('hex').toUpperCase(), theirs).toBe(node(ours).value)
    }

    expect(isSignedBy(publicKeys[0], await signed('01', 'SHA256-RSA-PKCS'))).toBe(true)
    expect(isSignedBy(publicKeys[1], await signed('02', 'ECDSA'))).toBe(true)
  })

  test('OpenPGP', async () => {
    await insert('openpgp')
    const signature = await signed('01', 'SHA256-RSA-PKCS', '--slot-index', '1')
    expect((await run('pkcs15-tool', '--verify-pin', '--auth-id', '03', '--pin', '00000000')).stderr).toMatch(
      /incorrect/,
    )
    const { atr, facts, node, certificates } = await inspect('openpgp')

    expect(plainHex(await opensc('opensc-tool', '--atr'))).toBe(atr)
    expect(await opensc('opensc-tool', '--name')).toContain(
      `OpenPGP card v${facts.Version} (FFFF ${facts['Serial number']})`,
    )
    const theirs = pairsIn(await opensc('openpgp-tool', '--card-info', '--user-info', '--key-info'))
    expect(theirs).toMatchObject({
      Version: facts.Version,
      Manufacturer: facts.Manufacturer.toLowerCase(),
      'Serial number': facts['Serial number'],
      Account: facts['Login data'],
      URL: facts.URL,
      Name: facts.Cardholder.replace(',', ''),
      Language: facts.Languages.replace(' ', ''),
      'DO 0101': node('Private use 1').children[0].explanation,
    })

    const keys = await listed('keys')
    expect(keys).toHaveLength(3)
    for (const [index, name] of ['Signature', 'Decryption', 'Authentication'].entries()) {
      const [algorithm, fingerprint, created] = node(`${name} key`).children.map(({ explanation }) => explanation)
      const short = name.slice(0, 3)
      expect(algorithm.replace(' ', '')).toContain(theirs[`${short} Algorithm`])
      expect(algorithm).toContain(sizeOf(keys[index]))
      expect(plainHex(fingerprint)).toBe(plainHex(theirs[`${short} Fingerprint`]))
      expect(created).toBe(`${theirs[`${short} Create Date`]} UTC`)
    }

    const tries = Object.fromEntries((await listed('pins')).map((pin) => [pin.title, pin['Tries left']]))
    expect([facts['User PIN tries left'], facts['Admin PIN tries left']]).toEqual(['3', '2'])
    expect(tries).toMatchObject({ 'PIN [User PIN]': '3', 'PIN [Admin PIN]': '2' })

    expect([(await listed('certificates')).length, certificates.length]).toEqual([2, 2])
    await expectSameCertificate(node('Authentication key'), '03')
    expect(isSignedBy(await expectSameCertificate(node('Signature key'), '01'), signature)).toBe(true)
    // It is issued with seven.
    expect(facts['Signatures made']).toBe('8')
  })
})
