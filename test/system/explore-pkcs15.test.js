import { execFile } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { afterEach, describe, expect, test } from 'vitest'
import { walk } from '../../shared/field.ts'
import { startSimulator } from '../support/ccid-rig.js'
import { cleanUp, cli, scratch } from '../support/processes.js'
import { cardsPresent, IN_RIG, insertVicc, startDaemon, VICC_ATR } from '../support/rig.js'

afterEach(cleanUp)

/** OpenSC reads a card that it has no driver for only if it is told to. */
async function pkcs15Tool(...args) {
  const settings = join(scratch(), 'opensc.conf')
  const framework = 'framework pkcs15 { use_file_caching = false; }'
  writeFileSync(settings, `app default { card_drivers = default; enable_default_driver = true; ${framework} }`)
  const env = { ...process.env, OPENSC_CONF: settings }
  return (await promisify(execFile)('pkcs15-tool', args, { env })).stdout
}

/** The blocks of `pkcs15-tool --dump`, each as its heading's label and its lines. */
const blocksIn = (dump) =>
  dump
    .split(/\n\n+/)
    .filter((block) => block.trim())
    .map((block) => {
      const [, type, label] = /^(.*?) [['](.*)[\]']/.exec(block.trim())
      const lines = Array.from(block.matchAll(/^\t(.*?) *: +(.*)$/gm), ([, name, value]) => [name, value])
      return { type, label, ...Object.fromEntries(lines) }
    })

/** OpenSC numbers a BIT STRING's bits from the lowest up. */
const flagsOf = ({ children }) =>
  children.reduce((sum, { explanation }, bit) => sum + (explanation === 'Yes' ? 2 ** bit : 0), 0)

const flags = [(text) => Number(/0x\w+/.exec(text)[0]), flagsOf]
const hex = [(text) => text.toUpperCase(), ({ value }) => value]
const number = [Number.parseInt, ({ explanation }) => Number(explanation)]
const words = [String, ({ explanation }) => explanation]

/** OpenSC's name for a value, ours, and how to read each. */
const VALUES = [
  ['Object Flags', 'Object flags', flags],
  ['Usage', 'Usage', flags],
  ['Access Flags', 'Access flags', flags],
  ['Flags', 'PIN flags', flags],
  ['ID', 'Identifier', hex],
  ['Auth ID', 'Guarded by', hex],
  ['Path', 'File', hex],
  ['ModLength', 'Modulus length', number],
  ['Reference', 'PIN reference', number],
  ['applicationName', 'Application', words],
]

describe.runIf(IN_RIG)('through pcscd', () => {
  test('pkcs15-tool reads from the simulated token what the explorer shows', async () => {
    await startDaemon()
    await startSimulator(['vpcd', '--sim', 'cloud2700r=pkcs15'])
    await cardsPresent()
    const [info, ...objects] = blocksIn(await pkcs15Tool('--dump'))
    const [{ applications }] = (await cli(['inspect', '--json'])).json
    const token = applications.find(({ application }) => application === 'pkcs15')
    expect(token.warnings).toEqual([])
    expect(Object.fromEntries(token.summary.map(({ label, value }) => [label, value]))).toMatchObject({
      Token: info.label,
      'Serial number': info['Serial number'],
      Manufacturer: info['Manufacturer ID'],
    })

    const ours = token.fields.filter(({ label }) => /DF \w{4}\)$/.test(label) && !label.includes('(ODF'))
    const entries = ours.flatMap(({ children }) => children.filter(({ kind }) => kind))
    expect(objects).toHaveLength(10)
    expect(entries).toHaveLength(10)
    for (const theirs of objects) {
      const isPublic = theirs.type.startsWith('Public')
      const entry = entries.find((each) => each.label === theirs.label && /public/.test(each.explanation) === isPublic)
      const fields = [...walk([entry.children[0]])]
      for (const [name, label, [readTheirs, readOurs]] of VALUES.filter(([name]) => name in theirs)) {
        const field = fields.find((each) => each.label === label)
        expect(readOurs(field), `${theirs.label}: ${name}`).toBe(readTheirs(theirs[name]))
      }
    }

    const pems = [...walk(token.fields)].flatMap(({ pem }) => pem ?? [])
    expect(pems).toEqual([await pkcs15Tool('--read-certificate', '45'), await pkcs15Tool('--read-certificate', '46')])
  })

  // vsmartcard 3.3 crashes whenever it has to encode an FCP, which the first command asks for.
  test('vicc, which dies at the first SELECT, is reported as gone', async () => {
    await startDaemon()
    insertVicc()
    await cardsPresent()
    const { status, json } = await cli(['inspect', '--json'])
    expect(status).toBe(3)
    expect(json).toMatchObject([{ atr: VICC_ATR, applications: [], problem: { message: expect.any(String) } }])
  })
})
