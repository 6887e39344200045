import fc from 'fast-check'
import { expect, test } from 'vitest'
import { compareSessions } from '../../shared/trace/compare.ts'
import { align } from '../../shared/trace/compare-align.ts'
import { logOf } from '../support/recorded.js'

const compared = (a, b, reveal) => compareSessions(logOf(...a), logOf(...b), reveal)
const likenesses = (a, b) => compared(a, b).rows.map(({ likeness }) => likeness)

test('each kind of difference, with its bytes', () => {
  const { rows, isSame } = compared(
    [
      'ATR 3B0101',
      '00A4000C023F00 > 9000',
      '0084000003 > 010203 9000',
      '00D6000002 AABB > 9000',
      '00B0000001 > 009000',
    ],
    ['ATR 3B0102', '00A4000C023F00 > 9000', '00CA000100 > 6A88', '0084000003 > 01FF03 9000', '00D6000002 AACC > 9000'],
  )
  expect(isSame).toBe(false)
  expect(rows).toMatchObject([
    { likeness: 'reply-differs', kind: 'atr', a: { responseSpans: [{ offset: 2, length: 1 }] } },
    { likeness: 'same' },
    { likeness: 'only-b', a: null, b: { id: 3 } },
    { likeness: 'reply-differs', b: { response: '01FF039000', responseSpans: [{ offset: 1, length: 1 }] } },
    { likeness: 'command-differs', a: { commandSpans: [{ offset: 6, length: 1 }] } },
    { likeness: 'only-a', b: null },
  ])
})

test('a longer reply differs in its extra bytes, and no reply differs from any', () => {
  const [{ a, b }] = compared(['00B0000000 > 01 9000'], ['00B0000000 > 0102 9000']).rows
  expect([a.responseSpans, b.responseSpans]).toEqual([[], [{ offset: 1, length: 1 }]])
  expect(likenesses(['00B0000000 > none'], ['00B0000000 > 9000'])).toEqual(['reply-differs'])
})

test('joined and unjoined sessions are the same, with or without an ATR', () => {
  const unjoined = [
    'ATR 3B00',
    '00A4040001AA > 6101',
    '00C0000001 > 016101',
    '00C0000001 > 029000',
    '00B2010C00 > 6C01',
    '00B2010C01 > 709000',
  ]
  expect(likenesses(unjoined, ['00A4040001AA00 > 01029000', '00B2010C00 > 709000'])).toEqual(['same', 'same'])
})

test('masked bytes match anything, and are masked on the other side too', () => {
  const { rows, isSame } = compared(['8055000002 **** > ** 9000'], ['8055000002 CAFE > 77 9000'])
  expect(isSame).toBe(true)
  expect(JSON.stringify(rows)).not.toMatch(/CAFE|77/)
})

test('two secrets differ as a whole, unless they are revealed', () => {
  const sides = [['0020008003 313233 > 9000'], ['0020008003 313933 > 9000']]
  expect(compared(...sides).rows[0].a).toMatchObject({
    command: '0020008003******',
    commandSpans: [{ offset: 5, length: 3 }],
  })
  expect(compared(...sides, true).rows[0].a).toMatchObject({
    command: '0020008003313233',
    commandSpans: [{ offset: 6, length: 1 }],
  })
})

test('readers are compared one by one, however their exchanges interleave', () => {
  const on = (reader, response) => ({ kind: 'apdu', reader, command: '0084000001', response, duration: 1 })
  const idle = { kind: 'event', reader: 'Idle', meaning: 'Card inserted', atr: '3B00' }
  const [card, sam] = [on('Card', '019000'), on('SAM', '029000')]
  expect(likenesses([idle, card, sam, card], [sam, card, card])).toEqual(['same', 'same', 'same'])
})

function expectAligned(a, b, matches) {
  const isSound = matches.every(
    ([x, y], at) => a[x] === b[y] && (at === 0 || (x > matches[at - 1][0] && y > matches[at - 1][1])),
  )
  expect(isSound).toBe(true)
}

test('the alignment is a longest common subsequence', () => {
  const keys = fc.array(fc.constantFrom('a', 'b', 'c', 'd'), { maxLength: 30 })
  const property = fc.property(keys, keys, (a, b) => {
    let row = Array(b.length + 1).fill(0)
    for (const key of a) {
      const next = [0]
      for (const [at, other] of b.entries()) next.push(key === other ? row[at] + 1 : Math.max(row[at + 1], next[at]))
      row = next
    }
    expectAligned(a, b, align(a, b))
    expect(align(a, b)).toHaveLength(row.at(-1))
  })
  fc.assert(property, { seed: 1, numRuns: 500 })
})

test('large logs stay aligned across an insertion that is longer than the search', () => {
  const a = fc.sample(fc.nat(500), { seed: 1, numRuns: 60_000, unbiased: true }).map(String)
  const b = a.toSpliced(20_000, 0, ...Array(9000).fill('7'))
  const matches = align(a, b)
  expectAligned(a, b, matches)
  expect(matches).toHaveLength(a.length)
})
