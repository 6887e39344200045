import { execFile, execFileSync } from 'node:child_process'
import { readFileSync, realpathSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { scratch, startCli, stop, until } from './processes.js'
import { IN_RIG, startDaemon } from './rig.js'

// Our CCID device behind the real libccid and pcscd.

const DRIVER_SETTINGS = '/usr/lib/pcsc/drivers/ifd-ccid.bundle/Contents/Info.plist'

const count = (text, pattern) => text.match(pattern)?.length ?? 0

/** Starts `sim ccid` or `sim vpcd`. `send` gives it one line of input, and throws its complaint if it has one. */
export async function startSimulator(args) {
  const run = startCli(['sim', ...args], { input: null })
  await until(() => {
    if (run.status !== undefined) throw new Error(run.stderr)
    return run.stderr.includes('Ctrl-C stops')
  }, 'the simulator')
  const answers = () => run.stderr.match(/^(ok|error): .*\n/gm) ?? []
  let sent = 0
  async function send(line) {
    const index = sent++
    run.child.stdin.write(`${line}\n`)
    const answer = await until(() => answers()[index], `an answer to "${line}"`)
    if (answer.startsWith('error')) throw new Error(answer)
  }
  return Object.assign(run, { send })
}

/** Runs `task` while libccid's settings allow or forbid escapes. The driver reads them once, when it is loaded. */
async function withDriverOptions(escapes, task) {
  if (!IN_RIG) throw new Error('The driver may be set up only inside the rig; use "npm test".')
  const real = realpathSync(DRIVER_SETTINGS)
  const copy = join(scratch(), 'Info.plist')
  const options = /(<key>ifdDriverOptions<\/key>\s*<string>)[^<]*/
  writeFileSync(copy, readFileSync(real, 'utf8').replace(options, `$1${escapes ? '0x0001' : '0x0000'}`))
  execFileSync('mount', ['--bind', copy, real])
  try {
    return await task()
  } finally {
    execFileSync('umount', ['--lazy', real])
  }
}

export async function listedReaders() {
  const { stdout } = await promisify(execFile)('pcsc_scan', ['-r']).catch(() => ({ stdout: '' }))
  return stdout.match(/(?<=^\d+: ).*/gm) ?? []
}

/**
 * Starts the simulator and pcscd, and waits until the readers are listed. `cleanUp` of processes.js ends both.
 * `names` replace the readers' own, and `args` are further options for `sim ccid`.
 */
export async function startCcidRig({ sims = ['acr1251u'], escapes = true, args = [], names = [] } = {}) {
  const each = (option, values) => values.flatMap((value) => [option, value])
  const options = [...each('--sim', sims), ...each('--name', names), ...args]
  const simulator = await startSimulator(['ccid', '--json', '--trace', '--reveal', ...options])
  await until(() => simulator.json.length >= sims.length, "the simulator's readers")
  const devices = simulator.json.slice(0, sims.length)
  const files = devices.map(({ conf }) => conf)
  const slotCount = sims.length + count(files.join(), /:SEC1210/g)

  const startPcscd = () =>
    withDriverOptions(escapes, async () => {
      rig.daemon = await startDaemon(files)
      rig.readers = await until(async () => {
        const listed = await listedReaders()
        return listed.length >= slotCount && listed
      }, 'pcscd to list the readers')
    })

  const rig = {
    simulator,
    /** pcscd's name for a slot of the reader at `index` in `sims`. `readers` has them all. */
    reader: (index = 0, slot = 0) =>
      rig.readers.find((name) => name.slice(0, -6) === devices[index].name && name.endsWith(` 0${slot}`)),
    /** As "insert iso7816-t1", "remove" or "pin 1234". */
    send: simulator.send,
    /** `{ reader, type, message }` for each message but the polls. The last may be a moment behind the host. */
    traffic: () => simulator.json.slice(sims.length),
    /** The escape commands so far, in hex, without the ones that came while libccid opened the line. */
    escapes: (index) =>
      rig
        .traffic()
        .filter((each, place) => each.type === 'PC_to_RDR_Escape' && !opening.has(place))
        .filter(({ reader }) => index === undefined || reader === devices[index].name)
        .map(({ message }) => message.slice(20)),
    async restartDaemon() {
      await rig.daemon.stop()
      await open()
    },
    async stop() {
      await rig.daemon.stop()
      await stop(simulator.child)
    },
  }

  const opening = new Set()
  async function open() {
    const before = rig.traffic().length
    await startPcscd()
    for (let place = before; place < rig.traffic().length; place++) opening.add(place)
  }
  await open()
  return rig
}
