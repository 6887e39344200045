import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { cleanUp, scratch, startServe } from '../support/processes.js'
import { connectSocket } from '../support/socket-client.js'
import { report } from './report.js'

// Each command costs a real tag milliseconds, so a read is measured by how many it takes.

const KEY = '0A0B0C0D0E0F'

/** A raw dump of a Classic whose sectors all have that key. */
function keyed(sectors) {
  const sector = (_, number) => `${'00'.repeat(number < 32 ? 48 : 240)}${KEY}FF078069${KEY}`
  const path = join(scratch(), 'card.bin')
  writeFileSync(path, Buffer.from(`0102030404${Array.from({ length: sectors }, sector).join('').slice(10)}`, 'hex'))
  return path
}

/** The least is a load for each key, an authentication for each that is hidden, and the longest reads. */
const READS = [
  { name: 'Classic 1K, ACR1251U', sim: `acr1251u=${keyed(16)}`, keys: [KEY], least: 49, target: 52 },
  { name: 'Classic 4K, ACR1251U', sim: `acr1251u=${keyed(40)}`, keys: [KEY], least: 121, target: 125 },
  { name: 'Classic 1K, ACR122U', sim: `acr122u=${keyed(16)}`, keys: [KEY], least: 81 },
  { name: 'Classic 1K with NDEF, ACR1251U', sim: 'acr1251u=classic-1k-ndef', keys: [], least: 67 },
  { name: 'NTAG216, ACR122U', sim: 'acr122u=ntag216', keys: [], least: 58 },
]

for (const { name, sim, keys, least, target } of READS) {
  const { socket, request } = await connectSocket((await startServe(['--sim', sim])).url)
  const [reader] = (await request('start', {})).value.readers
  const read = await request('memory.read', {
    reader,
    insertion: null,
    keys,
    like: null,
    chip: null,
    withUnverified: false,
  })
  if (!read.ok || read.value.dump.image.includes('?'.repeat(32))) throw new Error(`${name} was not read whole`)
  const commands = (await request('log.read', { after: 0 })).value.entries.filter(({ command }) => command).length
  socket.close()
  report(`Commands to read: ${name}`, commands, '', target)
  report(`  against the least, ${least}`, commands / least, 'x')
}
await cleanUp()
