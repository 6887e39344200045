import { SimulatorModule } from '../../service/modules/simulator.ts'
import { Service } from '../../service/service.ts'
import { fromReply } from '../../shared/errors.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import { planWrite, risksOf } from '../../shared/memory/plan.ts'
import { cardFromDump } from '../../shared/simulator/cards/from-dump.ts'
import { scratch } from './processes.js'

/**
 * The service with one tag, built in or from a dump, on a simulated reader. `wire` gathers `{ command, response }`.
 * `intercept(command, pass)` may stand between the two, to play another reader or to pull the tag.
 */
export function openTag(card, model = 'acr1251u', home = scratch()) {
  const simulator = new SimulatorModule([`${model}=${typeof card === 'string' ? card : 'none'}`])
  const [slot] = simulator.devices[0].slots
  if (typeof card !== 'string') simulator.setCard(slot.name, cardFromDump(card, 'dump'))
  const { kind } = slot

  const link = simulator.link.bind(simulator)
  simulator.link = (name) => {
    const real = link(name)
    const transmit = real.transmit.bind(real)
    const pass = async (hex) => toHex(await transmit(fromHex(hex)))
    real.transmit = async (bytes) => {
      const command = toHex(bytes)
      const response = await tag.intercept(command, pass)
      tag.wire.push({ command, response })
      return fromHex(response)
    }
    return real
  }

  const service = new Service({ home, simulator })
  const reader = { module: 'simulator', name: slot.name }
  const call = async (method, input) => fromReply(await service.handle(method, input))
  const common = { reader, insertion: null, withUnverified: false }
  const tag = {
    service,
    home,
    reader,
    call,
    wire: [],
    intercept: (command, pass) => pass(command),
    sent: (pattern) => tag.wire.map(({ command }) => command).filter((command) => pattern.test(command)),
    pull: () => simulator.setCard(slot.name, null),
    putBack: () => simulator.setCard(slot.name, kind),
    /** Speaks to the tag past the code under test, after a reset. Gives the last response. */
    ask(...commands) {
      slot.card.reset()
      return commands.map((command) => toHex(slot.card.process(fromHex(command)))).at(-1)
    },
    report: (more) => call('memory.read', { ...common, keys: [], like: null, chip: null, ...more }),
    read: async (more) => (await tag.report(more)).dump,
    unlock: (seen, code, agreed = [], more) => call('memory.unlock', { ...common, seen, code, agreed, ...more }),
    /** Agrees to every risk, unless `agreed` is given. */
    write: (seen, goal, more) =>
      call('memory.write', {
        ...common,
        seen,
        goal,
        guardsNdef: false,
        agreed: risksOf(planWrite(seen, goal)),
        ...more,
      }),
    value: (seen, operation, block, operand, agreed = []) =>
      call('memory.value', { ...common, seen, command: { operation, block, operand }, agreed }),
    addNdef: (seen, agreed) => call('memory.addNdef', { ...common, seen, agreed }),
  }
  return tag
}

export const FACTORY_KEY = 'FF'.repeat(6)

/** A Classic with zeros for data, whose trailers come from `trailerOf(sector)`. */
export function classicDump(trailerOf = () => `${FACTORY_KEY}FF078069${FACTORY_KEY}`, chip = 'classic-1k') {
  const sectors = { 'classic-1k': 16, 'classic-4k': 40 }[chip]
  const sector = (_, number) => '00'.repeat(number < 32 ? 48 : 240) + trailerOf(number)
  return {
    chip,
    uid: '01020304',
    image: `0102030404080400${Array.from({ length: sectors }, sector).join('').slice(16)}`,
  }
}

export const block = ({ image }, number) => image.slice(number * 32, number * 32 + 32)
export const page = ({ image }, number) => image.slice(number * 8, number * 8 + 8)

/** The image with blocks or pages replaced, by their numbers. */
export function edited({ image }, rows) {
  let result = image
  for (const [number, spaced] of Object.entries(rows)) {
    const hex = spaced.replaceAll(' ', '')
    result = result.slice(0, number * hex.length) + hex + result.slice((Number(number) + 1) * hex.length)
  }
  return result
}
