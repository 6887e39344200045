import { createInterface } from 'node:readline'
import type { SimulatorModule } from '../../service/modules/simulator.ts'
import { CardscopeError, toProblem } from '../../shared/errors.ts'
import { listed, named } from '../../shared/reader-names.ts'
import { fits } from '../../shared/simulator/card.ts'
import type { SimulatedSlot } from '../../shared/simulator/slot.ts'
import { say, sayProblem } from '../output.ts'
import { cardOrFile } from '../simulator.ts'

// The user's hands, while another program has the simulated readers.

const USAGE =
  'Type "insert CARD", "remove", "pin DIGITS" or "cancel", with part of a reader\'s name after it if need be.'

/** The one slot that `text` names, among those that can do what is asked. */
export function chooseSlot(slots: SimulatedSlot[], text: string, lack: string): SimulatedSlot {
  const fitting = named(slots, text)
  const [slot, another] = fitting
  if (!slot) throw new CardscopeError('bad-request', `No reader${text && ` whose name contains "${text}"`} ${lack}.`)
  if (another) throw new CardscopeError('ambiguous-reader', 'Several readers fit.', `Name one: ${listed(fitting)}.`)
  return slot
}

/** Does what one line says, and tells what happened. */
async function obey(simulator: SimulatorModule, slots: SimulatedSlot[], line: string): Promise<string> {
  // Quotes keep a path with spaces together.
  const [verb, ...words] = Array.from(line.matchAll(/"([^"]*)"|\S+/g), ([word, quoted]) => quoted ?? word)
  const choose = (lack: string, can: (slot: SimulatedSlot) => unknown) =>
    chooseSlot(slots.filter(can), words.join(' '), lack).name
  if (verb === 'remove') {
    const name = choose('holds a card', ({ kind }) => kind)
    simulator.setCard(name, null)
    return `${name} is empty`
  }
  const argument = verb === 'cancel' ? null : words.shift()
  if (verb === 'insert' && argument) {
    const kind = await cardOrFile(argument)
    const name = choose(`takes ${kind.interface} cards`, (slot) => fits(kind, slot.interface))
    simulator.setCard(name, kind)
    return `${kind.name} is in ${name}`
  }
  if ((verb === 'pin' && argument) || argument === null) {
    const name = choose('has a PIN pad', ({ firmware }) => firmware.keypad)
    simulator.enterPin(name, argument)
    return `typed on ${name}`
  }
  // The line is not repeated: it may be a PIN.
  throw new CardscopeError('bad-request', 'That line is not understood.', USAGE)
}

/** Each line gets one that starts with "ok:" or "error:". Runs until the process is stopped, input or not. */
export function takeInput(simulator: SimulatorModule, slots: SimulatedSlot[], changed?: () => void): void {
  say(USAGE, 'Ctrl-C stops the simulator.')
  async function answer(line: string): Promise<void> {
    try {
      say(`ok: ${await obey(simulator, slots, line)}`)
      changed?.()
    } catch (error) {
      sayProblem(toProblem(error), 'error')
    }
  }
  // Reading a file takes time, and the next line must not overtake it.
  let turn = Promise.resolve()
  createInterface({ input: process.stdin }).on('line', (line) => {
    if (line.trim() !== '') turn = turn.then(() => answer(line))
  })
  for (const device of simulator.devices) {
    let shown: string | undefined
    device.changed.subscribe(() => {
      const prompt = device.firmware.signals?.().prompt
      if (prompt && prompt !== shown) say(`${device.slots[0]?.name}: ${prompt}`)
      shown = prompt
      changed?.()
    })
  }
  setInterval(() => {}, 2 ** 30)
}
