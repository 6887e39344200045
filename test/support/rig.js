import { once } from 'node:events'
import {
  closeSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { createRequire } from 'node:module'
import { connect } from 'node:net'
import { join } from 'node:path'
import { CRYPTO_MODULES, VICC_MODULES, VPCD_DRIVER } from '../../scripts/rig.js'
import { findOnPath } from '../../scripts/run.js'
import { cli, scratch, start, stop, until } from './processes.js'

// Real pcscd with virtual readers. `scripts/rig.js` provides the namespaces that this needs.

export const IN_RIG = Boolean(process.env.CARDSCOPE_RIG)

function hasAddon() {
  try {
    return Boolean(createRequire(import.meta.url)('pcsclite'))
  } catch {
    console.warn('Skipping the module "pcsclite": its addon is not built.')
    return false
  }
}

export const MODULES = !IN_RIG || process.env.CARDSCOPE_REQUIRE_RIG || hasAddon() ? ['system', 'pcsclite'] : ['system']

export const VICC_ATR = '3B951381018073FF01000B'
export const SLOT = 'Virtual PCD 00 00'
export const SECOND_SLOT = 'Virtual PCD 00 01'
const FIRST_PORT = 35963

/** The reader file for a vpcd with two slots. Each reader needs its own copy of the driver, which has global state. */
export function virtualReader(name = 'Virtual PCD', index = 0) {
  const driver = join(scratch(), 'libifdvpcd.so')
  copyFileSync(VPCD_DRIVER, driver)
  const port = `0x${(FIRST_PORT + 2 * index).toString(16)}`
  return `FRIENDLYNAME "${name}"\nDEVICENAME /dev/null:${port}\nLIBPATH ${driver}\nCHANNELID ${port}\n`
}

const isListening = () => readFileSync('/proc/net/unix', 'utf8').includes('/run/pcscd/pcscd.comm')

/** `log` gives what the daemon has printed, which `flags` such as --apdu decide. */
export async function startDaemon(readers = [virtualReader()], flags = []) {
  if (!IN_RIG) throw new Error('pcscd may be started only inside the rig; use "npm test".')
  const folder = scratch()
  writeFileSync(join(folder, 'readers'), readers.join('\n'), 'latin1')
  for (const stale of ['pcscd.comm', 'pcscd.pid']) rmSync(`/run/pcscd/${stale}`, { force: true })
  const log = join(scratch(), 'log')
  const output = openSync(log, 'w')
  const args = ['--foreground', '--config', folder, ...flags]
  const daemon = start(findOnPath('pcscd'), args, { stdio: ['ignore', output, 'ignore'] })
  closeSync(output)
  await until(isListening, 'pcscd')
  return { pid: daemon.pid, log: () => readFileSync(log, 'utf8'), stop: () => stop(daemon, 'SIGKILL') }
}

/** Inserts vsmartcard's ISO 7816 card, which we did not write. */
export function insertVicc(slot = 0) {
  // Debian's vicc looks for Crypto, and its package installs Cryptodome.
  const links = join(scratch(), 'python')
  mkdirSync(links)
  if (existsSync(CRYPTO_MODULES)) symlinkSync(CRYPTO_MODULES, join(links, 'Crypto'))
  const args = [findOnPath('vicc'), '--type', 'iso7816', '--hostname', '127.0.0.1', '--port', String(FIRST_PORT + slot)]
  const vicc = start('/usr/bin/python3', args, { stdio: 'ignore', env: { PYTHONPATH: `${VICC_MODULES}:${links}` } })
  return { remove: () => stop(vicc, 'SIGKILL') }
}

const CONTROLS = ['power off', 'power on', 'reset']

/** Inserts a card whose answers a test decides: hex, or nothing to stay silent. `seen` lists what reached it. */
export async function insertCard({ slot = 0, atr = '3B800181', answer = () => '9000' } = {}) {
  const socket = connect({ host: '127.0.0.1', port: FIRST_PORT + slot, noDelay: true }).on('error', () => {})
  const card = { seen: [], remove: () => socket.destroy() }
  const reply = (hex) => socket.write(Buffer.from((hex.length / 2).toString(16).padStart(4, '0') + hex, 'hex'))

  async function receive(message) {
    if (message.length === 1) return message[0] === 4 ? reply(atr) : card.seen.push(CONTROLS[message[0]])
    const command = message.toString('hex').toUpperCase()
    card.seen.push(command)
    const response = await answer(command, card)
    if (response !== undefined) reply(response)
  }

  let pending = Buffer.alloc(0)
  socket.on('data', (data) => {
    pending = Buffer.concat([pending, data])
    while (pending.length >= 2 && pending.length >= 2 + pending.readUInt16BE()) {
      const end = 2 + pending.readUInt16BE()
      receive(pending.subarray(2, end))
      pending = pending.subarray(end)
    }
  })
  await once(socket, 'connect')
  return card
}

export const commandsSeen = ({ seen }) => seen.filter((each) => !CONTROLS.includes(each))

export const cardsPresent = (wanted = 1) =>
  until(async () => (await cli(['readers', '--json'])).json.filter(({ atr }) => atr).length === wanted, 'the card')
