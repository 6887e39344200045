import { readdirSync, readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { afterAll, expect, test } from 'vitest'
import { cleanUp, cli } from '../support/processes.js'

const FOLDER = fileURLToPath(new URL('../../resources/scripts/', import.meta.url))

/** Something that each prints, from the simulator's data. */
const PRINTS = {
  'card-and-sam.apdu': 'For the SAM: 7C 13 80 07 04',
  'classic-block.apdu': 'Block 4: 48 65 6C 6C 6F',
  'files.apdu': 'has 600 bytes',
  'pin.apdu': 'Card ** ** ** ** ** ** ** ** belongs to',
  'reader-signals.apdu': 'Firmware: ACR1251U',
  'suite.apdu': '6 tests',
  'type4-ndef.apdu': 'The message is D1 01',
  'uid.apdu': 'of 7 bytes',
  'wait-for-cards.apdu': 'Card 1: 04',
}

afterAll(cleanUp)

test.each(readdirSync(FOLDER).filter((name) => name.endsWith('.apdu')))('%s runs as it says', async (name) => {
  const text = readFileSync(FOLDER + name, 'utf8')
  const [, settings, file, options] = /^# [A-Z].*\n# Try it: ((?:\w+=\S+ )*)cardscope run (\S+) (.*)/.exec(text)
  expect(file).toBe(`resources/scripts/${name}`)
  const env = Object.fromEntries(settings.match(/\S+/g)?.map((setting) => setting.split('=')) ?? [])

  const { status, stdout, stderr } = await cli(['run', FOLDER + name, ...options.split(' ')], { env })
  expect(status, stderr).toBe(0)
  expect(stdout + stderr).toContain(PRINTS[name])
  expect((await cli(['run', FOLDER + name, '--dry-run'], { env })).status).toBe(0)
})

test('a script with a capture, a loop and an escape passes on the payment card', async () => {
  const input = `reset
set aid = A0 00 00 00 03 10 10
00 A4 04 00 len($aid) $aid 00 -> 6F * 9000
set label = tlv(50)
echo "Label:" text($label)
00 84 00 00 08 -> xx xx xx xx xx xx xx xx 9000
for n in 1..10
  00 B2 $n 0C 00 -> 9000 | 6A83
end
escape E0 00 00 18 00
`
  const { status, stdout, stderr } = await cli(['run', '--sim', 'acr1251u=emv'], { input })
  expect(status, stderr).toBe(0)
  expect(stdout).toContain('Label: VISA TEST')
})
