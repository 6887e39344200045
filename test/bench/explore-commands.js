import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { cleanUp, cli, scratch } from '../support/processes.js'
import { report } from './report.js'

// An exploration's time is the card's, so it is measured by how many exchanges it takes.

async function commandsFor(...args) {
  const { status, json, stderr } = await cli(['inspect', '--json', '--yes', ...args])
  if (status !== 0) throw new Error(`inspect ${args.join(' ')}: ${stderr}`)
  return json[0].commands
}

for (const { kind, name, interface: side } of (await cli(['sim', 'list', '--json'])).json) {
  if (kind !== 'card') continue
  const commands = await commandsFor('--sim', `${side === 'contact' ? 'cloud2700r' : 'acr1251u'}=${name}`)
  // Tags are sent nothing.
  if (commands > 0) report(`Commands to explore: ${name}`, commands, '')
}

// A recording of nothing but an ATR has no answer to any command.
for (const [side, atr] of Object.entries({ contact: '3B 80 01 81', contactless: '3B 80 80 01 01' })) {
  const path = join(scratch(), 'unknown.log')
  writeFileSync(path, `> RESET\n< OK: ${atr}\n> 00 84 00 00 08\n< 6D 00 : Instruction code not supported or invalid.\n`)
  report(`Commands to explore: an unknown ${side} card`, await commandsFor('--replay', path), '', 40)
}
await cleanUp()
