import { openGadget } from '../../service/lines/gadget.ts'
import type { Line } from '../../service/lines/line.ts'
import { openPseudoTerminal, openSerialLine } from '../../service/lines/terminal.ts'
import { COMMAND, MESSAGE_NAMES, parseMessage, REPLY } from '../../shared/ccid/messages.ts'
import { SlotTrace } from '../../shared/ccid/trace.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { spaced, toHex } from '../../shared/hex.ts'
import { maskHex } from '../../shared/mask.ts'
import { CcidDevice } from '../../shared/simulator/ccid/device.ts'
import { SerialReader } from '../../shared/simulator/ccid/serial-reader.ts'
import type { SimulatedDevice } from '../../shared/simulator/device.ts'
import { closeOnSignal, failWith } from '../lifetime.ts'
import type { CommonOptions } from '../options.ts'
import { print, printJson, say } from '../output.ts'
import { loadSimulator } from '../simulator.ts'
import { friendlyName, makeLink, readerConf, writeConf } from './sim-conf.ts'
import { takeInput } from './sim-input.ts'

export interface SimCcidOptions extends CommonOptions {
  link?: string[]
  serial?: string[]
  gadget?: string[]
  name?: string[]
  conf?: string
  trace?: boolean
}

function checkOptions(options: SimCcidOptions, readers: number): void {
  if (process.platform === 'win32') {
    throw new CardscopeError('unsupported', 'Windows has no terminal devices for "sim ccid".', 'Use "sim vpcd".')
  }
  for (const option of ['link', 'serial', 'gadget', 'name'] as const) {
    const given = options[option]
    if (given && (given.length !== readers || new Set(given).size < readers)) {
      const message = `Give a different --${option} for each --sim: ${readers} in all.`
      throw new CardscopeError('bad-request', message)
    }
  }
}

/** Prints each message but the polls, of which pcscd sends several a second. */
function tracer(reader: string, { json, reveal }: SimCcidOptions): (bytes: Uint8Array) => void {
  const slots: SlotTrace[] = []
  let poll: number | undefined
  return (bytes) => {
    const { type, slot, sequence } = parseMessage(bytes)
    const isPoll = type === COMMAND.GetSlotStatus || (type === REPLY.SlotStatus && sequence === poll)
    poll = type === COMMAND.GetSlotStatus ? sequence : undefined
    if (isPoll) return
    slots[slot] ??= new SlotTrace()
    const message = maskHex(toHex(bytes), reveal ? [] : slots[slot].secrets(bytes))
    const name = MESSAGE_NAMES[type] ?? 'Unknown'
    if (json) printJson({ reader, type: name, message })
    else print(`${reader}  ${name.padEnd(23)}  ${spaced(message)}`)
  }
}

function serveGadget(device: SimulatedDevice, line: Line, observe?: (bytes: Uint8Array) => void): void {
  const ccid = new CcidDevice(device)
  line.listen(async (message) => {
    observe?.(message)
    const reply = await ccid.answer(message)
    observe?.(reply)
    line.write(reply)
  }, failWith)
}

function serveSerial(device: SimulatedDevice, line: Line, observe?: (bytes: Uint8Array) => void): void {
  const reader = new SerialReader(device, { write: line.write, observe })
  line.listen((bytes) => reader.receive(bytes), failWith)
}

export async function simCcid(options: SimCcidOptions): Promise<void> {
  const { link, serial, gadget, conf, json } = options
  const simulator = await loadSimulator(options)
  checkOptions(options, simulator.devices.length)
  const undo: (() => void)[] = []
  closeOnSignal(async () => {
    for (const step of undo) step()
  }, 'runs-until-stopped')

  try {
    const readers = simulator.devices.map((device, index) => {
      const given = (gadget ?? serial)?.[index]
      const line = given === undefined ? openPseudoTerminal() : gadget ? openGadget(given) : openSerialLine(given)
      undo.push(line.close)
      const path = link?.[index] ?? line.path
      const name = options.name?.[index] ?? friendlyName(device)
      const lines = gadget ? undefined : readerConf(device, name, path)
      if (link) undo.push(makeLink(line.path, path))
      const serve = gadget ? serveGadget : serveSerial
      serve(device, line, options.trace ? tracer(name, options) : undefined)
      return { name, model: device.model.name, slots: device.slots.map((slot) => slot.name), path, conf: lines }
    })
    if (conf !== undefined) undo.push(writeConf(conf, readers.map((reader) => reader.conf).join('\n')))

    for (const reader of readers) {
      if (json) printJson(reader)
      else print(...(reader.conf?.split('\n') ?? [`${reader.name} is on ${reader.path}.`]))
    }
    if (serial) say("On the host, DEVICENAME must name the line's other end.")
    if (!gadget) say('pcscd reads these lines from a file in /etc/reader.conf.d when it starts.')
    const slots = simulator.devices.flatMap((device) => device.slots)
    takeInput(simulator, slots)
  } catch (error) {
    failWith(error)
  }
}
