import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { readDraft } from '../../renderer/console/draft.ts'
import { hexRuns } from '../../renderer/ui/hex-runs.ts'
import { buildCommand, parseCommand } from '../../shared/apdu/command.ts'
import { Conversation } from '../../shared/apdu/conversation.ts'
import { statusOf } from '../../shared/apdu/exchange.ts'
import { hazardOf } from '../../shared/apdu/hazards.ts'
import { parseAtrList } from '../../shared/atr/atr-list.ts'
import { concat } from '../../shared/bytes.ts'
import { DECODER_NAMES, DECODERS } from '../../shared/decoders.ts'
import { walk } from '../../shared/field.ts'
import { fieldLines } from '../../shared/field-text.ts'
import { fromHex, scanHex, toHex } from '../../shared/hex.ts'
import { maskFields, secretSpans } from '../../shared/mask.ts'
import { CARD_KINDS } from '../../shared/simulator/catalogue.ts'
import { readRequest } from '../../shared/simulator/request.ts'
import { tlvFields, tlvSecrets } from '../../shared/tlv/decode.ts'
import { encodeTlv, parseTlv } from '../../shared/tlv/parse.ts'

function check(...args) {
  const predicate = args.pop()
  fc.assert(
    fc.property(...args, (...values) => void predicate(...values)),
    { seed: 7816, numRuns: 2000 },
  )
}

const byte = fc.integer({ min: 0, max: 255 })
const noise = fc.uint8Array({ maxLength: 60 })

const { tlv } = fc.letrec((tie) => ({
  tlv: fc.oneof(
    { maxDepth: 4 },
    fc
      .tuple(fc.constantFrom('5A', '57', '50', '82', '06', '88', '8A', '99', '9F6B', '5F24'), noise)
      .map((parts) => encodeTlv(...parts)),
    fc
      .tuple(fc.constantFrom('6F', '62', '70', 'A5', '73', '7F48', 'E0'), fc.array(tie('tlv'), { maxLength: 3 }))
      .map(([tag, parts]) => encodeTlv(tag, ...parts)),
  ),
}))

const command = fc.record({
  cla: fc.oneof(fc.constantFrom(0x00, 0x80, 0x90, 0xa0, 0xff), byte),
  ins: fc.oneof(fc.constantFrom(0xa4, 0xb0, 0xb2, 0xd6, 0xdc, 0x20, 0x24, 0x2c, 0xc0, 0x00), byte),
  p1: byte,
  p2: byte,
  data: fc.oneof(noise, tlv, fc.uint8Array({ minLength: 250, maxLength: 260 })),
  expected: fc.option(fc.integer({ min: 1, max: 65_536 }), { nil: undefined }),
})

// Random bytes seldom get past a first check, so most inputs are good ones with a byte changed and the end cut off.
const samples = [
  ...Object.values(DECODERS).map(({ example }) => example),
  '3B8F8001804F0CA000000306030001000000006A',
  '3B8880011C2D9411F7718500BE',
]
const wellFormed = fc.oneof(fc.constantFrom(...samples).map(fromHex), tlv, command.map(buildCommand))
const damaged = fc
  .tuple(wellFormed, fc.nat(), byte, fc.nat(), noise)
  .map(([bytes, at, value, cut, tail]) =>
    concat(bytes.with(at % bytes.length, value).subarray(0, bytes.length - (cut % 4)), cut % 5 ? [] : tail),
  )
const anyBytes = fc.oneof(noise, wellFormed, damaged, damaged)

describe.each(DECODER_NAMES)('the decoder %s', (name) => {
  test('never throws, shows every byte once, and keeps each field inside its parent', () => {
    check(anyBytes, anyBytes, (bytes, asked) => {
      const { fields } = DECODERS[name].decode(bytes, asked)
      let end = 0
      for (const { offset, length } of fields) {
        expect(offset).toBe(end)
        end += length
      }
      expect(end).toBe(bytes.length)
      const strays = [...walk(fields)].flatMap(({ offset, length, children = [] }) =>
        children.filter((child) => child.offset < offset || child.offset + child.length > offset + length),
      )
      expect(strays).toEqual([])
      expect(fieldLines(maskFields(fields)).join('\n')).not.toMatch(/undefined|NaN|Infinity|\[object/)
    })
  })

  test.each([0x00, 0xff, 0x80, 0x3f, 0x5a, 0xe0])('comes to an end on 65,544 bytes of %i', (value) => {
    expect(maskFields(DECODERS[name].decode(new Uint8Array(65_544).fill(value)).fields).length).toBeGreaterThan(0)
  })
})

test('the client and the simulator read every command alike', () => {
  check(anyBytes, (bytes) => {
    const ours = parseCommand(bytes)
    const theirs = readRequest(bytes)
    expect(theirs && [toHex(theirs.data), theirs.ne]).toEqual(ours.case && [toHex(ours.data), ours.expected ?? 0])
  })
})

test('a built command parses back', () => {
  check(command, (parts) => {
    fc.pre(parts.cla !== 0xff || parts.ins !== 0x88)
    const { cla, ins, p1, p2, data, expected } = parseCommand(buildCommand(parts))
    expect({ cla, ins, p1, p2, data, expected }).toEqual(parts)
  })
})

test('the quick search for secrets finds what the decoder marks', () => {
  check(fc.oneof(tlv, damaged), (bytes) =>
    expect(tlvSecrets(parseTlv(bytes))).toEqual(secretSpans(tlvFields(parseTlv(bytes)))),
  )
})

test('any exchange can be described', () => {
  const conversation = new Conversation('classic')
  check(anyBytes, anyBytes, (asked, reply) => {
    const exchange = conversation.describe(asked, reply)
    expect(exchange.meaning).not.toBe('')
    expect(Boolean(statusOf(exchange))).toBe(reply.length >= 2)
    expect(hazardOf(asked)?.message ?? '').not.toContain('undefined')
  })
})

test('any text can be typed, and is shown character for character', () => {
  const typed = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.stringMatching(/^(00 20 00 01 )?[0-9a-fxhG ,{}\n]*$/),
    anyBytes.map(toHex),
  )
  check(typed, (text) => {
    const draft = readDraft(text, false)
    expect(
      hexRuns(text, draft, draft.fields, [])
        .map((run) => run.text)
        .join(''),
    ).toBe(text)
    expect(scanHex(text).ranges).toHaveLength(draft.bytes.length)
    expect(parseAtrList(text).lookUp(draft.bytes)).toBeInstanceOf(Array)
  })
})

test.each(CARD_KINDS)('the simulated card $name answers anything with a status word', ({ create }) => {
  const card = create()
  check(anyBytes, (bytes) => expect(toHex(card.process(bytes))).toMatch(/[69]...$/))
})
