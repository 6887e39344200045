import { withPort } from '../../service/control/port.ts'
import { TRANSFER_CANCELLED, transfer } from '../../service/control/transfer.ts'
import type { ReaderManager } from '../../service/manager.ts'
import { windDown } from '../../service/wind-down.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { toHex } from '../../shared/hex.ts'
import { composeMessage, MESSAGE_KINDS, type MessageKind } from '../../shared/ndef/compose.ts'
import { describeRecord, recordJson } from '../../shared/ndef/describe.ts'
import { parseNdef } from '../../shared/ndef/parse.ts'
import { isSameReader, type ReaderInfo } from '../../shared/readers.ts'
import { beforeLeaving } from '../lifetime.ts'
import { print, printJson, say, warn } from '../output.ts'
import { type ReaderOptions, withModels } from '../reader-port.ts'
import { selectReader } from '../select-reader.ts'

export interface SnepOptions extends ReaderOptions, Partial<Record<MessageKind, string>> {
  /** In seconds. */
  wait: number
  to?: string
}

type Side = { reader: ReaderInfo; message: Uint8Array | null }

/** Runs the sides at once, and gives the message of the last. If one fails, the other stops waiting for it. */
async function runSides(manager: ReaderManager, sides: Side[], { wait }: SnepOptions): Promise<Uint8Array> {
  const controller = new AbortController()
  const runs = sides.map(({ reader, message }) => {
    const onStep = (text: string) => say(sides.length > 1 ? `${message ? 'sender' : 'receiver'}: ${text}` : text)
    const options = { message, waitMs: wait * 1000, signal: controller.signal, onStep }
    return manager.run(reader, (session) => withPort(session, (port) => transfer(port, options)))
  })
  const stop = () => {
    controller.abort(TRANSFER_CANCELLED)
    return windDown(runs)
  }
  beforeLeaving(stop)
  return (await Promise.all(runs).finally(stop)).at(-1) as Uint8Array
}

function show(message: Uint8Array, { json, reveal }: SnepOptions): void {
  const { records, warnings } = parseNdef(message)
  if (json) printJson({ message: toHex(message), ndef: records.map(recordJson) })
  else print(...records.map((record) => describeRecord(record, reveal).join(': ')))
  for (const warning of warnings) warn(`${warning} The message is ${toHex(message)}.`)
}

export async function send(options: SnepOptions): Promise<void> {
  const [kind, another] = (Object.keys(MESSAGE_KINDS) as MessageKind[]).filter((each) => options[each] !== undefined)
  if (!kind || another) throw new CardscopeError('bad-request', 'Give the message by one of --text, --uri and --hex.')
  const message = composeMessage(kind, options[kind] ?? '')
  const arrived = await withModels(options, (manager) => {
    const [readers, modules] = [manager.readers(), manager.modules()]
    const receiver = options.to === undefined ? undefined : selectReader(readers, modules, options.to)
    const sender = selectReader(readers, modules, options.reader, receiver)
    if (isSameReader(sender, receiver)) throw new CardscopeError('bad-request', 'A reader cannot send to itself.')
    return runSides(
      manager,
      [{ reader: sender, message }, ...(receiver ? [{ reader: receiver, message: null }] : [])],
      options,
    )
  })
  show(arrived, options)
}

export async function receive(options: SnepOptions): Promise<void> {
  const message = await withModels(options, (manager) => {
    const reader = selectReader(manager.readers(), manager.modules(), options.reader)
    return runSides(manager, [{ reader, message: null }], options)
  })
  show(message, options)
}
