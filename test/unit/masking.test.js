import { describe, expect, test } from 'vitest'
import { commandOf, formOf } from '../../renderer/console/builder-form.ts'
import { readDraft } from '../../renderer/console/draft.ts'
import { matcher, NO_FILTER, rowText, toRow } from '../../renderer/log/rows.ts'
import { hexRuns } from '../../renderer/ui/hex-runs.ts'
import { Conversation, describeJoined } from '../../shared/apdu/conversation.ts'
import { decodeCommand } from '../../shared/apdu/decode.ts'
import { shownBytes } from '../../shared/apdu/exchange.ts'
import { fromHex } from '../../shared/hex.ts'
import { remember } from '../../shared/history.ts'
import { maskFields } from '../../shared/mask.ts'
import { decodeTlv } from '../../shared/tlv/decode.ts'

const describeOne = (command, response = '9000', storage) =>
  new Conversation(storage).describe(fromHex(command), fromHex(response))
const hidden = (count) => '**'.repeat(count)

describe('commands', () => {
  test.each([
    ['002000010431323334', `0020000104${hidden(4)}`],
    ['00200001043132333400', `0020000104${hidden(4)}00`],
    ['002000010931323334', `0020000109${hidden(4)}`],
    ['802000000431323334', `8020000004${hidden(4)}`],
    ['0024000102AABB', `0024000102${hidden(2)}`],
    ['A02C000002AABB', `A02C000002${hidden(2)}`],
    ['FF82000006A0A1A2A3A4A5', `FF82000006${hidden(6)}`],
    ['FF20000003123456', `FF20000003${hidden(3)}`],
    ['84D8008102AABB', `84D8008102${hidden(2)}`],
    ['00DB3FFF02AABB', `00DB3FFF02${hidden(2)}`],
    ['00DB3FFF025C00', '00DB3FFF025C00'],
    ['00FFFFFF02AABB', `00FFFFFF02${hidden(2)}`],
    ['00010000067101417301AA', `0001000006${hidden(6)}`],
    ['FFD600070FA0A1A2A3A4A5078069B0B1B2B3B4B5', `FFD600070F${hidden(6)}078069${hidden(6)}`],
    ['FFD6000704AABBCCDD', 'FFD6000704AABBCCDD'],
    ['FF00000007D44001A007AABB', `FF00000007${hidden(7)}`],
    ['FF000000051B11223344', `FF00000005${hidden(5)}`],
    ['FFD6000710A0A1A2A3A4A5FF078069B0B1B2B3B4B5', `FFD6000710${hidden(6)}FF078069${hidden(6)}`],
  ])('%s shows as %s', (command, shown) => {
    expect(shownBytes(describeOne(command), false).command).toBe(shown)
    expect(shownBytes(describeOne(command), true).command).toBe(command)
    expect(
      maskFields(decodeCommand(fromHex(command)).fields)
        .map(({ value }) => value)
        .join(''),
    ).toBe(shown)
  })

  test("a masked field's text is gone too", () => {
    expect(JSON.stringify(maskFields(decodeCommand(fromHex('002000010431323334')).fields))).not.toMatch(/1234|3132/)
  })

  test('the history keeps a command without its secret, in a form that cannot be sent', () => {
    const kept = `0020000104${hidden(4)}`
    expect(remember([kept, '0084000008'], fromHex('002000010431323334'))).toEqual(['0084000008', kept])
    expect(readDraft(kept, true)).toMatchObject({ command: { case: 3 }, secrets: [{ offset: 5, length: 4 }] })
    expect(readDraft(kept, true).problem.message).toContain('stand for a PIN or a key')
  })

  test('the builder does not take the Lc of such a command for Le', () => {
    const form = formOf('00 20 00 01 04 ** ** ** **')
    expect(form).toMatchObject({ ins: '20', p2: '01', data: '', le: '' })
    expect(commandOf({ ...form, data: '31 32 33 34' })).toEqual(fromHex('00 20 00 01 04 31 32 33 34'))
  })

  test.each([
    ['00 20 00 01 04 3', '00 20 00 01 04 *'],
    ['FF D6 00 07 10 A0 A1 A', 'FF D6 00 07 10 ** ** *'],
    ['> 0O 20 00 01 02 31 32', '> 0O 20 00 01 02 ** **'],
    ['00A4000C023F00\n00200001023132', '00A4000C023F00\n0020000102****'],
    ['00 20 00 0 02 31 32', '00 20 00 0 02 ** **', '31 32'],
    ['20 00 01 02 31 32', '20 00 01 02 ** **', '31 32'],
    ['00 20 00 01 04 31 32 3', '00 20 00 01 04 ** ** *'],
    ['0020000104 31 3Z 3334', '0020000104 ** ** ****'],
    ['00 20 00 01 02 31 32 00', '00 20 00 01 02 ** ** 00'],
  ])('while it is typed, %j shows as %j', (text, shown, maskedBefore) => {
    const draft = readDraft(text, false, maskedBefore)
    expect(
      hexRuns(text, draft, draft.fields, draft.hidden)
        .map((run) => run.text)
        .join(''),
    ).toBe(shown)
  })
})

describe('replies', () => {
  const record = '700F 5A089999000011112222 5F3402 0001'

  test('a card number is hidden in its own field and in the template around it', () => {
    const [template] = maskFields(decodeTlv(fromHex(record)).fields)
    expect(template.value).toBe(`5A08${hidden(8)}5F34020001`)
    expect(JSON.stringify(template)).not.toContain('9999')
  })

  test('also when it straddles two exchanges', () => {
    const conversation = new Conversation()
    const wire = [
      ['00B2010C00', '700F5A08999900 610A'],
      ['00C000000A', '6C0A'],
      ['00C000000A', '00111122225F34020001 9000'],
    ].map(([command, response]) => conversation.describe(fromHex(command), fromHex(response)))
    expect(wire.map((each) => shownBytes(each, false).response)).toEqual([
      `700F5A08${hidden(3)}610A`,
      '6C0A',
      `${hidden(5)}5F340200019000`,
    ])
    const joined = describeJoined(fromHex('00B2010C00'), fromHex(`${record}9000`), wire)
    expect(shownBytes(joined, false).response).toBe(`700F5A08${hidden(8)}5F340200019000`)
  })

  test('also when a file is read in pieces, or the reply is cut off after it', () => {
    const conversation = new Conversation()
    const read = (command, response) =>
      shownBytes(conversation.describe(fromHex(command), fromHex(response)), false).response
    expect(read('00B0830007', '500141 5A089999 9000')).toBe(`5001415A08${hidden(2)}9000`)
    expect(read('00B0000700', '6C06')).toBe('6C06')
    expect(read('00B0000706', '000011112222 9000')).toBe(`${hidden(6)}9000`)
    expect(read('00B2010400', '5A089999000011112222 5F200541 9000')).toBe(`5A08${hidden(8)}5F2005419000`)
  })

  test("a Classic's key B is hidden, and an Ultralight's page 3 is not", () => {
    const block = '000000000000FF078069B0B1B2B3B4B59000'
    expect(shownBytes(describeOne('FFB0000310', block, 'classic'), false).response).toBe(
      `${hidden(6)}FF078069${hidden(6)}9000`,
    )
    expect(shownBytes(describeOne('FFB0000310', block, 'ultralight'), false).response).toBe(block)
  })
})

describe('the log', () => {
  const reader = { module: 'system', name: '=cmd()' }
  const row = toRow({ id: 1, kind: 'apdu', time: 0, duration: 1, reader, ...describeOne('002000010431323334', '63C2') })
  const finds = (search, reveal = false) => matcher({ ...NO_FILTER, search }, reveal)(row)

  test('a search finds words and whole bytes', () => {
    expect(['verify', 'wrong pin', '00 20', '0x63, 0xc2', '63c', '02 00'].map((search) => finds(search))).toEqual([
      true,
      true,
      true,
      true,
      true,
      false,
    ])
  })

  test('and several terms at once', () => expect([finds('verify 63C2'), finds('verify 9000')]).toEqual([true, false]))

  test('but not masked bytes', () => expect([finds('31 32'), finds('31 32', true)]).toEqual([false, true]))

  test('a copied line is masked, and holds no formula', () => {
    expect(rowText(row, false).split('\t').slice(1)).toEqual([
      "'=cmd()",
      'VERIFY PIN',
      '> 00 20 00 01 04 ** ** ** **',
      '< 63 C2',
      'Wrong PIN; 2 tries left',
      '1.00 ms',
    ])
  })
})
