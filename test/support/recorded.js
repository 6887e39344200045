import { ReaderManager } from '../../service/manager.ts'
import { replayModuleOf } from '../../service/modules/replay.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import { entriesOf } from '../../shared/trace/entries.ts'

const bare = (hex) => hex.replaceAll(' ', '')

/** A trace from lines such as "00 B0 00 00 01 > 2A 9000", "00 B0 00 00 01 > none" and "ATR 3B00", or whole records. */
export function traceOf(...lines) {
  const records = lines.map((line) => {
    const stamp = { time: null, reader: '' }
    if (line.kind) return { ...stamp, ...line }
    if (line.startsWith('ATR')) return { ...stamp, kind: 'event', meaning: 'Reset', atr: bare(line.slice(3)) }
    const [command, response] = line.split('>').map(bare)
    return { ...stamp, kind: 'apdu', command, response: response === 'none' ? null : response, duration: null }
  })
  return { format: 'Test', hasDates: false, records, warnings: [] }
}

export const logOf = (...lines) => [...entriesOf(traceOf(...lines))]

/** Connects to the first card of a trace. `raw` and `send` give the response in hex. */
export async function replaying(trace) {
  const manager = new ReaderManager()
  const [name] = (await replayModuleOf(manager)).add(trace, 'test')
  const reader = { module: 'replay', name }
  const run = (task) => manager.run(reader, task)
  if (manager.reader(reader).card) await run((session) => session.connect())
  return {
    manager,
    reader,
    run,
    raw: async (hex) => toHex(await run((session) => session.transmit(fromHex(hex)))),
    send: async (hex) => (await run((session) => session.send(fromHex(hex)))).response,
    reset: () => run((session) => session.reset('warm')),
  }
}
