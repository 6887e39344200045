import fc from 'fast-check'
import { expect } from 'vitest'
import { Conversation } from '../../shared/apdu/conversation.ts'
import { decodeCommand, decodeResponse } from '../../shared/apdu/decode.ts'
import { contextOf, shownBytes } from '../../shared/apdu/exchange.ts'
import { nodesIn } from '../../shared/explore/types.ts'
import { walk } from '../../shared/field.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import { openCard } from './explore.js'

/** What each label stands for, in words or else in hex. A label that comes again has a list. */
export function byLabel(fields) {
  const found = new Map()
  for (const { label, explanation, value } of walk(fields))
    found.set(label, [...(found.get(label) ?? []), explanation ?? value])
  return Object.fromEntries([...found].map(([label, all]) => [label, all.length > 1 ? all : all[0]]))
}

/** Lines such as "00 B0 00 00 01 > 2A 9000", as the log reads them one after another. */
export function decodedLog(...lines) {
  const conversation = new Conversation()
  return lines.map((line) => {
    const [command, response] = line.split('>').map(fromHex)
    const exchange = conversation.describe(command, response)
    const sides = [decodeCommand(command, exchange), decodeResponse(response, contextOf(exchange))]
    const [asked, answered] = sides.map(({ fields }) => byLabel(fields))
    const warnings = sides.flatMap((side) => side.warnings)
    return { ...exchange, asked, answered, warnings, sides, shown: shownBytes(exchange, false) }
  })
}

export const warningsIn = ({ applications }) =>
  [...nodesIn(applications)].flatMap(({ warnings, fields }) => [
    ...warnings,
    ...[...walk(fields)].flatMap(({ warning }) => warning ?? []),
  ])

/** A card that answers some commands otherwise. `answers` has replies, or functions that give one, by a command's start. */
export function cardAnswering(name, model, answers) {
  const card = openCard(name, model)
  card.intercept = async (command, pass) => {
    const answer = Object.entries(answers).find(([start]) => command.startsWith(start))?.[1]
    return ((typeof answer === 'function' ? await answer(command, pass) : answer) ?? (await pass(command))).replaceAll(
      ' ',
      '',
    )
  }
  return card
}

const edits = fc.array(fc.tuple(fc.nat(), fc.nat(4), fc.uint8Array({ maxLength: 4 })), { minLength: 1, maxLength: 4 })

const edited = (bytes, changes) =>
  Uint8Array.from(
    changes.reduce((all, [at, cut, added]) => all.toSpliced(at % (all.length + 1), cut, ...added), [...bytes]),
  )

const editedReply = (hex, changes) => toHex(edited(fromHex(hex.slice(0, -4)), changes)) + hex.slice(-4)

function expectWithin(fields, size) {
  const outside = [...walk(fields)].filter(
    ({ offset, length }) => !(offset >= 0 && length >= 0 && offset + length <= size),
  )
  expect(outside).toEqual([])
}

/** Whatever is changed in one exchange of a log, it decodes, and every field lies within its bytes. */
export function expectDecodingSurvives(lines) {
  fc.assert(
    fc.property(fc.nat(lines.length - 1), edits, edits, (index, inCommand, inReply) => {
      const [command, response] = lines[index].replaceAll(' ', '').split('>')
      const data = edited(fromHex(command.slice(10, 10 + 2 * Number.parseInt(command.slice(8, 10), 16))), inCommand)
      const changed = command.slice(0, 8) + (data.length > 0 ? toHex([data.length, ...data]) : '')
      for (const line of [`${changed}>${response}`, `${command}>${editedReply(response, inReply)}`]) {
        const exchange = decodedLog(...lines.slice(0, index), line).at(-1)
        expectWithin(exchange.sides[0].fields, exchange.command.length / 2)
        expectWithin(exchange.sides[1].fields, exchange.response.length / 2)
      }
    }),
    { seed: 1, numRuns: 200 },
  )
}

/** Whatever is changed in the replies to the commands that fit `pattern`, exploring ends by itself and gives nothing up. */
export async function expectExploringSurvives(name, model, pattern) {
  const card = openCard(name, model)
  await fc.assert(
    fc.asyncProperty(fc.nat(2), edits, async (phase, changes) => {
      let turn = 0
      card.intercept = async (command, pass) => {
        const reply = await pass(command)
        return pattern.test(command) && turn++ % 3 === phase ? editedReply(reply, changes) : reply
      }
      const found = await card.explore()
      expect(found.problem).toBeUndefined()
      expect([...found.notes, ...warningsIn(found)].join()).not.toMatch(/given up/)
      for (const { fields, hex = '' } of nodesIn(found.applications)) expectWithin(fields, hex.length / 2)
    }),
    { seed: 1, numRuns: 40 },
  )
}
