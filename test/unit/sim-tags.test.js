import fc from 'fast-check'
import { expect, test } from 'vitest'
import { SimulatorModule } from '../../service/modules/simulator.ts'
import { decodeAtr } from '../../shared/atr/decode.ts'
import { toHex } from '../../shared/hex.ts'
import { CHIP_IDS, CHIPS } from '../../shared/memory/chips.ts'
import { cardFromDump } from '../../shared/simulator/cards/from-dump.ts'
import { CARD_KINDS } from '../../shared/simulator/catalogue.ts'
import { counted, direct, FAILED, lay } from '../support/simulated-tag.js'

const TAGS = CARD_KINDS.filter((kind) => kind.interface === 'contactless').map(({ name }) => name)
const unknownDump = (chip) => {
  const { family, size = family === 'ultralight' ? 64 : 0 } = CHIPS[chip]
  return { chip, uid: null, image: '??'.repeat(size) }
}

test('no two cards have the same UID', () => {
  expect(new Set(TAGS.map((name) => lay(name).send('FFCA000000'))).size).toBe(TAGS.length)
})

test.each(CHIP_IDS)('a dump of a %s that knows nothing makes a card that gives nothing', (chip) => {
  const { slot, talk } = lay(unknownDump(chip), 'acr1252u')
  expect(decodeAtr(slot.card.atr).warnings).toEqual([])
  for (const command of ['FFB0000010', 'FFB0000410', 'FF860000050100046000']) talk(['reset'], [command, FAILED])
})

test('a reader names the card from a dump, and writes do not reach the dump', () => {
  const dump = { chip: 'ultralight', uid: '04112233445566', image: '00'.repeat(64) }
  const module = new SimulatorModule(['acr122u=none'])
  let slots
  module.start((snapshot) => {
    slots = snapshot.slots
  })
  module.setCard(slots[0].name, cardFromDump(dump, 'ticket.bin'))
  expect(slots[0].simulated.card).toBe('ticket.bin')
  lay(dump).talk(['FFD600040401020304'])
  lay(dump).talk(['FFB0000404', '00000000 9000'])
})

const hex = (maxLength) => fc.uint8Array({ maxLength }).map(toHex)
const joined = (...parts) => fc.tuple(...parts).map((each) => each.join(''))
const oneOf = (text) => fc.constantFrom(...text.split(' '))

function commandsFor(uid) {
  const native = fc.oneof(
    joined(oneOf('30 3A A2 A0 60 61 1A AF 1B 39 A5 3E 3C C0 C1 C2 B0'), hex(5)),
    joined(oneOf('00 02 06 08 0A 0C'), fc.constant(uid), oneOf('01 010B0001 01090001'), hex(19)).map((body) =>
      counted(body, 1),
    ),
  )
  return fc.oneof(
    fc.constantFrom('FF860000050100046000', '00A4040007D276000085010100', '00A4000C02E104'),
    joined(oneOf('FF8200 FF8800 FFB000 FFB100 FFD600 FFD700 FFC200 00B000'), hex(3)),
    joined(
      oneOf('FFD60004 FFD70004 FFC20000 FFC20001 FFC20002 00D60000'),
      hex(17).map((data) => counted(data)),
    ),
    joined(
      oneOf('905A0000 90CA0000 90CD0000 903D0000'),
      hex(10).map((data) => `${counted(data)}00`),
    ),
    joined(fc.constantFrom('', 'D442', 'D44001', 'D44A01'), native).map(direct),
  )
}

test.each(['acr1252u', 'acr122u'])('on the %s, every tag answers any run of commands with a status word', (model) => {
  for (const card of [...TAGS, ...CHIP_IDS.map(unknownDump)]) {
    const { slot, send } = lay(card, model)
    const commands = fc.array(commandsFor(send('FFCA000000').slice(0, -4)), { maxLength: 3 })
    const property = fc.property(commands, (run) => {
      slot.card.reset()
      return run.every((command) => /[69]...$/.test(send(command)))
    })
    expect(fc.check(property, { seed: 14443, numRuns: 200 })).toMatchObject({ failed: false })
  }
})
