import { expect } from 'vitest'
import { fromHex, toHex } from '../../shared/hex.ts'
import { cardFromDump } from '../../shared/simulator/cards/from-dump.ts'
import { SimulatedDevice } from '../../shared/simulator/device.ts'

export const OK = '9000'
export const FAILED = '6300'
/** A step of a conversation that selects the tag anew. */
export const RESET = ['reset']

export const tight = (hex) => hex.replaceAll(' ', '')
export const ascii = (text) => toHex(Buffer.from(text))
export const counted = (hex, extra = 0) => toHex([tight(hex).length / 2 + extra]) + tight(hex)
export const direct = (hex) => `FF000000${counted(hex)}`

/** Lays a built-in card, or a dump, on a reader. `talk` takes `[command, response]` steps; a response may be a pattern. */
export function lay(card, model = 'acr1251u') {
  const device = new SimulatedDevice(`${model}=${typeof card === 'string' ? card : 'none'}`)
  if (typeof card !== 'string') device.insert(cardFromDump(card, 'dump'))
  const [slot] = device.slots
  const send = (hex) => toHex(slot.card.process(fromHex(hex)))
  function talk(...steps) {
    for (const [index, [command, response = OK]] of steps.entries()) {
      const label = `step ${index}: ${command}`
      if (command === 'reset') slot.card.reset()
      else if (response instanceof RegExp) expect(send(command), label).toMatch(response)
      else expect(send(command), label).toBe(tight(response))
    }
  }
  return { device, slot, send, talk }
}
