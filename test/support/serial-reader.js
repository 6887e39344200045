import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { CCID_DRIVER } from '../../scripts/rig.js'
import { scratch, start, until } from './processes.js'

const ESCAPE = 0x6b
const NO_CARD = 0x02

/** An empty CCID reader on a pseudo-terminal, for the real libccid to drive. Gives its reader file. */
export async function emptySerialReader(name) {
  const terminal = join(scratch(), 'tty')
  const socat = start('socat', ['-', `pty,raw,echo=0,link=${terminal}`])
  let pending = Buffer.alloc(0)
  socat.stdout.on('data', (data) => {
    // A frame is 03 06, a CCID message with its 10-byte header, and the XOR of all that.
    pending = Buffer.concat([pending, data])
    while (pending.length >= 13 && pending.length >= 13 + pending.readUInt32LE(3)) {
      const [, , type, , , , , slot, sequence] = pending
      const frame = [0x03, 0x06, type === ESCAPE ? 0x83 : 0x81, 0, 0, 0, 0, slot, sequence, NO_CARD, 0, 0]
      socat.stdin.write(Buffer.from([...frame, frame.reduce((sum, byte) => sum ^ byte)]))
      pending = pending.subarray(13 + pending.readUInt32LE(3))
    }
  })
  await until(() => existsSync(terminal), 'the pseudo-terminal')
  return `FRIENDLYNAME "${name}"\nDEVICENAME ${terminal}:SEC1210\nLIBPATH ${CCID_DRIVER}\n`
}
