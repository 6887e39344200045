import { tried } from '../errors.ts'
import type { Protocol } from '../link.ts'
import { matches, type Pattern } from '../script/pattern.ts'
import { firstOnWire, hasMore } from './chaining.ts'
import { checkCommand } from './command.ts'

/** A command among several that cross to the driver together. */
export interface RunCommand {
  bytes: Uint8Array
  /** No reply calls for a GET RESPONSE or a retry. */
  raw: boolean
  expected?: Pattern
}

/** Whether the next command of a run may follow this reply with nobody looking at it first. */
export function mayGoOn({ bytes, raw, expected }: RunCommand, reply: Uint8Array): boolean {
  if (reply.length < 2) return false
  const sw1 = reply[reply.length - 2] as number
  if (!raw && (sw1 === 0x6c || hasMore(sw1 << 8, bytes[0] ?? 0))) return false
  return !expected || matches(expected, reply)
}

/** The leading commands as they go on the wire, up to the first that is refused or that the reader answers itself. */
export function wireRun(
  commands: readonly RunCommand[],
  protocol: Protocol | null,
  isOwn: (bytes: Uint8Array) => boolean,
): RunCommand[] {
  const run: RunCommand[] = []
  tried(() => {
    let last: RunCommand | undefined
    for (const command of commands) {
      const { bytes, raw, expected } = command
      if (last?.bytes === bytes && last.raw === raw && last.expected === expected) {
        run.push(run[run.length - 1] as RunCommand)
        continue
      }
      if (isOwn(bytes)) return
      checkCommand(bytes, raw)
      run.push({ bytes: raw ? bytes : firstOnWire(bytes, protocol), raw, expected })
      last = command
    }
  })
  return run
}
