import fc from 'fast-check'
import { nodesIn } from '../../shared/explore/types.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import { FileSystem } from '../../shared/simulator/cards/file-system.ts'
import { Pin } from '../../shared/simulator/cards/pin.ts'
import { overTransport } from '../../shared/simulator/transport.ts'
import { openCard } from './explore.js'

export const ef = (id, hex, more) => ({
  kind: 'transparent',
  id,
  sfi: 0,
  read: 'always',
  write: 'never',
  data: fromHex(hex),
  ...more,
})

export const recordsEf = (id, records, more) => ef(id, '', { kind: 'records', records: records.map(fromHex), ...more })

export const df = (id, children, name) => ({ kind: 'directory', id, children, name: name && fromHex(name) })

/** A card with these files in its MF, and an ATR that tells nothing. `bend(command, pass)` may change its ways. */
export function cardWithFiles(files, bend = (command, pass) => pass(command)) {
  const pin = () => new Pin(fromHex('31323334'), 3)
  const software = overTransport(new FileSystem(df(0x3f00, files), pin(), pin()), 'blocks')
  const card = openCard('iso14443b', 'acr1251u')
  card.intercept = (command) => bend(command, (hex) => toHex(software.process(fromHex(hex))))
  return card
}

/** The labels of the directories and files below a node, each with those above it. */
export const filesIn = ({ children }, above = '') =>
  children
    .filter(({ kind }) => kind === 'file' || kind === 'directory')
    .flatMap((node) => [above + node.label, ...filesIn(node, `${above}${node.label}/`)])

export const allWarnings = ({ applications, notes }) => [
  ...notes,
  ...[...nodesIn(applications)].flatMap(({ warnings }) => warnings),
]

/** Explores a card whose replies are damaged at random, and gives what modules gave up on: their own faults. */
export async function faultsWithDamage(name, options, runs) {
  const card = openCard(name)
  const faults = []
  const damage = fc.array(fc.tuple(fc.nat(24), fc.nat(90), fc.nat(255), fc.boolean()), { minLength: 4, maxLength: 12 })
  const property = fc.asyncProperty(damage, async (changes) => {
    let turn = 0
    card.intercept = async (command, pass) => {
      let reply = fromHex(await pass(command))
      if (reply.length === 2) return toHex(reply)
      for (const [when, place, byte, cuts] of changes) {
        const at = place % reply.length
        if (when !== turn) continue
        if (cuts) reply = Uint8Array.of(...reply.subarray(0, at), 0x90, 0)
        else reply[at] = byte
      }
      turn++
      return toHex(reply)
    }
    const found = await card.explore(options)
    faults.push(...allWarnings(found).filter((text) => text.includes('given up')), ...[found.problem ?? []].flat())
  })
  await fc.assert(property, { seed: 7816, numRuns: runs })
  return faults
}
