import { describe, expect, test } from 'vitest'
import { transmitChained } from '../../shared/apdu/chaining.ts'
import { fromHex, toHex } from '../../shared/hex.ts'

/** Sends one command to a card that gives these replies in turn, the last one for ever. */
function converse(protocol, command, replies, options) {
  const wire = []
  const transmit = async (bytes) => fromHex(replies[Math.min(wire.push(toHex(bytes)), replies.length) - 1])
  const response = transmitChained({ protocol, transmit }, fromHex(command), options).then(toHex)
  return { wire, response }
}

async function wireOf(...args) {
  const { wire, response } = converse(...args)
  await response
  return wire
}

describe('case 4 over T=0 (fault 23)', () => {
  const select = '00 A4 08 00 04 50 15 44 02 00'

  test('Le is dropped on T=0', async () => {
    expect(await wireOf('T=0', select, ['6117', '9000'])).toEqual(['00A408000450154402', '00C0000017'])
  })
  test('and kept on T=1', async () => expect(await wireOf('T=1', select, ['9000'])).toEqual(['00A40800045015440200']))
  test('case 1 stays four bytes', async () => expect(await wireOf('T=0', '00440000', ['9000'])).toEqual(['00440000']))
})

describe('61xx and 6Cxx (fault 24)', () => {
  test('pieces are joined, and 00 means 256', async () => {
    const { wire, response } = converse('T=1', '00CB3FFF00', [
      '6100',
      `${'AA'.repeat(256)}6143`,
      `${'BB'.repeat(67)}9000`,
    ])
    expect(await response).toBe(`${'AA'.repeat(256)}${'BB'.repeat(67)}9000`)
    expect(wire).toEqual(['00CB3FFF00', '00C0000000', '00C0000043'])
  })

  test('6Cxx repeats the latest command, not the first', async () => {
    expect(await wireOf('T=0', '00A40400', ['6100', '6C26', '9000'])).toEqual(['00A40400', '00C0000000', '00C0000026'])
  })

  test('6Cxx repeats it once', async () => {
    const { wire, response } = converse('T=0', '00B0000000', ['6C05', '6C06'])
    expect([await response, wire]).toEqual(['6C06', ['00B0000000', '00B0000005']])
  })

  test.each([
    ['T=1', '00D6000002AABB'],
    ['T=0', '00D6000002AABB00'],
  ])('on %s, the data of %s is never taken for Le', async (protocol, command) => {
    expect(await wireOf(protocol, command, ['6C05'])).toEqual(['00D6000002AABB'])
  })

  test.each([
    ['AA6101', 1025],
    ['6101', 9],
  ])('a card that always answers %s is given up on', async (reply, exchanges) => {
    const { wire, response } = converse('T=1', '00B0000000', [reply])
    await expect(response).rejects.toMatchObject({ code: 'endless-reply' })
    expect(wire).toHaveLength(exchanges)
  })
})

describe('the class of GET RESPONSE (fault 25)', () => {
  test.each([
    ['81E29100', '01C0000015'],
    ['41A40400', '41C0000015'],
    ['0CA40400', '00C0000015'],
    ['A0A40000', 'A0C0000015'],
  ])('after %s it is %s', async (command, expected) =>
    expect((await wireOf('T=1', command, ['6115', '9000']))[1]).toBe(expected),
  )

  test("on 6E 00 the command's own class is tried, once", async () => {
    expect((await wireOf('T=0', 'C0A40000023F00', ['6114', '6E00', '9000'])).slice(1)).toEqual([
      '40C0000014',
      'C0C0000014',
    ])
    expect(await wireOf('T=0', 'C0A40000023F00', ['6114', '6E00'])).toHaveLength(3)
  })

  test('the user can set it', async () => {
    expect(await wireOf('T=1', '00100000', ['6102', '6E00'], { getResponseClass: 0x80 })).toEqual([
      '00100000',
      '80C0000002',
    ])
  })
})

describe('GSM SIMs (fault 26)', () => {
  test('9Fxx fetches data in class A0', async () => {
    expect(await wireOf('T=0', 'A0A40000022FE2', ['9F0F', '9000'])).toEqual(['A0A40000022FE2', 'A0C000000F'])
  })
  test('and in no other class', async () => expect(await wireOf('T=0', '00A40000022FE2', ['9F0F'])).toHaveLength(1))
})

describe('extended lengths never go out on T=0 (fault 27)', () => {
  test.each([
    ['00B00000000000', '00B0000000'],
    ['00D60000000002AABB', '00D6000002AABB'],
  ])('%s goes as %s', async (command, short) => expect(await wireOf('T=0', command, ['9000'])).toEqual([short]))

  test('more than 255 bytes are refused', async () => {
    const { wire, response } = converse('T=0', `00D60000000100${'00'.repeat(256)}`, ['9000'])
    await expect(response).rejects.toMatchObject({ code: 'extended-on-t0' })
    expect(wire).toEqual([])
  })
})
