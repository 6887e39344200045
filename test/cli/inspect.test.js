import { X509Certificate } from 'node:crypto'
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, expect, test } from 'vitest'
import { cleanUp, cli, scratch, startCli, until } from '../support/processes.js'

afterEach(cleanUp)

const inspect = (sim, ...args) => cli(['inspect', '--sim', sim, ...args])
const flat = (fields) => fields.flatMap((field) => [field, ...flat(field.children ?? [])])
const tagged = ({ json: [{ applications }] }, tag) =>
  flat(applications.flatMap(({ fields }) => fields)).find((field) => field.tag === tag)

test.each(['cloud2700r=emv', 'acr1251u=emv'])('%s: one object, masked, and no GPO without --yes', async (sim) => {
  const record = join(scratch(), 'a.cslog')
  const sent = async () => (await cli(['trace', 'show', record, '--json'])).json.map(({ command }) => command)

  const plain = await inspect(sim, '--json', '--record', record)
  expect(plain.status).toBe(0)
  expect(plain.json).toHaveLength(1)
  expect(plain.json[0].atr).toMatch(/^3B[0-9A-F]+$/)
  expect(plain.json[0].applications).toContainEqual(
    expect.objectContaining({
      aid: expect.stringMatching(/^A0/),
      label: expect.any(String),
      fields: expect.any(Array),
    }),
  )
  expect(plain.stderr).toMatch(/Left out: .*GET PROCESSING OPTIONS.*--yes/)
  expect(tagged(plain, '5A').value).toMatch(/^\*+$/)
  expect((await sent()).filter((command) => command.startsWith('80A8'))).toEqual([])

  const agreed = await inspect(sim, '--json', '--yes', '--reveal', '--record', record)
  expect(agreed.json[0].withheld).toEqual([])
  expect((await sent()).filter((command) => command.startsWith('80A8'))).toHaveLength(1)
  expect(plain.stdout).not.toContain(tagged(agreed, '5A').value)
})

test('a recording of an exploration replays to the same findings', async () => {
  const record = join(scratch(), 'a.cslog')
  const live = await inspect('cloud2700r=openpgp', '--json', '--record', record)
  expect((await cli(['inspect', '--replay', record, '--json'])).json[0].applications).toEqual(live.json[0].applications)
})

test('--find prints the way to what matches, and says no if nothing does', async () => {
  const found = await inspect('cloud2700r=emv', '--find', '5f24')
  expect(found.stdout).toMatch(/5F24 Application expiration date/)
  expect(found.stdout).not.toMatch(/5F20/)
  expect(await inspect('cloud2700r=emv', '--find', 'zebra')).toMatchObject({ status: 1, stdout: '' })
})

test('saves a report and the certificates, and replaces no other certificate', async () => {
  const [folder, html] = [scratch(), join(scratch(), 'card.html')]
  expect((await inspect('cloud2700r=piv', '--certificates', folder, '--html', html)).status).toBe(0)
  const names = readdirSync(folder)
  for (const name of names) {
    const certificate = new X509Certificate(readFileSync(join(folder, name)))
    expect(readFileSync(html, 'utf8')).toContain(/CN=(.*)/.exec(certificate.subject)[1])
  }
  writeFileSync(join(folder, names[0]), 'another')
  await inspect('cloud2700r=piv', '--certificates', folder)
  expect(readFileSync(join(folder, names[0]), 'utf8')).toBe('another')
  expect(readdirSync(folder)).toHaveLength(names.length + 1)
})

test('Ctrl-C in a scan prints what was read', async () => {
  const record = join(scratch(), 'a.cslog')
  writeFileSync(record, '')
  const run = startCli(['inspect', '--sim', 'cloud2700r', '--scan', '0000-FFFF', '--json', '--record', record])
  await until(() => readFileSync(record, 'utf8').length > 20_000, 'the scan')
  run.child.kill('SIGINT')
  const { status, json } = await run.ended
  expect(status).toBe(130)
  expect(json[0].problem.code).toBe('cancelled')
  expect(json[0].applications.length).toBeGreaterThan(0)
})

test.each([
  [['cloud2700r', '--scan', '5000-4000'], 2, /ends before it begins/],
  [['cloud2700r', '--scan', '50'], 2, /four hex digits/],
  [['cloud2700r', '--html', '/no/such/folder/a.html'], 2, /could not be written/],
  [['cloud2700r=none'], 3, /card/],
])('inspect --sim %j is refused', async (args, status, message) => {
  expect(await inspect(...args)).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) })
})

test('trace show --fields decodes a reply by the file that is selected', async () => {
  // 3GPP TS 31.102, 4.2.2: the length, then the digits from the second half of the first byte on, low half first.
  const input = [
    '> 00A4040C07A0000000871002',
    '< 9000',
    '> 00A4000C026F07',
    '< 9000',
    '> 00B0000009',
    '< 0809101010325476989000',
    '',
  ].join('\n')
  expect((await cli(['trace', 'show', '-', '--fields'], { input })).stdout).toMatch(/IMSI.*001010123456789/)
  const { json } = await cli(['trace', 'show', '-', '--fields', '--json'], { input })
  expect(json[2].meaning).toMatch(/READ BINARY.*IMSI/)
  expect(JSON.stringify(json[2].responseFields)).toContain('001010123456789')
})
