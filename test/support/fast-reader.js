import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { CCID_DRIVER } from '../../scripts/rig.js'
import { ROOT } from '../../scripts/run.js'
import { listedReaders } from './ccid-rig.js'
import { scratch, start, until } from './processes.js'
import { startDaemon } from './rig.js'

/** Readers of fast-reader.c behind libccid and pcscd. Gives the daemon, and the slots that hold a card. */
export async function startFastReaders(count = 1, delayMs = 0) {
  const program = join(scratch(), 'reader')
  execFileSync('cc', ['-O2', '-o', program, join(ROOT, 'test/support/fast-reader.c')])
  const files = []
  for (let index = 0; index < count; index++) {
    const [path] = await once(start(program, [String(delayMs)]).stdout, 'data')
    files.push(`FRIENDLYNAME "Fast ${index}"\nDEVICENAME ${String(path).trim()}:SEC1210\nLIBPATH ${CCID_DRIVER}\n`)
  }
  const daemon = await startDaemon(files)
  const listed = await until(() => listedReaders().then((all) => all.length === 2 * count && all), 'the readers')
  return { daemon, names: listed.filter((name) => name.endsWith(' 00')) }
}
