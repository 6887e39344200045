import { createCipheriv } from 'node:crypto'
import { existsSync, readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { readTrace } from '../../shared/trace/read.ts'
import { ascii, counted, lay, RESET } from '../support/simulated-tag.js'

const TRACE = new URL('../../../shared/corpus/traces/apdu4j-scp02.dump', import.meta.url)
const KEY = '404142434445464748494A4B4C4D4E4F'
const ZERO = '00'.repeat(8)
const CHALLENGE = '0102030405060708'
const INITIALIZE = `8050000008${CHALLENGE}00`
const LOAD_FILE = `F0${ascii('SPECIMEN')}`

const hex = (text) => Buffer.from(text, 'hex')
const encrypt = (key, iv, data) =>
  createCipheriv('des-ede-cbc', hex(key), hex(iv)).update(data, 'hex', 'hex').toUpperCase()
const pad = (data) => `${data}80`.padEnd(Math.ceil((data.length + 2) / 16) * 16, '0')

/** The host's side of SCP02, on OpenSSL's DES. Gives a function that sends a command at that level. */
function openChannel(send, level) {
  const challenge = send(INITIALIZE).slice(24, 40)
  const [encKey, macKey] = ['0182', '0101'].map((use) =>
    encrypt(KEY, ZERO, (use + challenge.slice(0, 4)).padEnd(32, '0')),
  )
  const single = macKey.slice(0, 16).repeat(2)
  let icv = ZERO
  function secured(header, data, isEncrypted) {
    const blocks = pad(`84${header}${counted(data, 8)}`)
    const mac = encrypt(macKey, encrypt(single, icv, blocks.slice(0, -16)).slice(-16) || icv, blocks.slice(-16))
    icv = encrypt(single, ZERO, mac)
    return send(`84${header}${counted((isEncrypted ? encrypt(encKey, ZERO, pad(data)) : data) + mac)}00`)
  }
  expect(secured(`82${level}00`, encrypt(encKey, ZERO, pad(challenge + CHALLENGE)).slice(-16))).toBe('9000')
  return (header, data) =>
    level === '00' ? send(`80${header}${counted(data)}00`) : secured(header, data, level === '03')
}

describe('the simulated GlobalPlatform card', () => {
  const card = () => lay('globalplatform', 'cloud2700r')

  test.skipIf(!existsSync(TRACE))("gives a real card's challenge and cryptogram, and takes its host's MACs", () => {
    const { send } = card()
    const [, initialize, ...rest] = readTrace(readFileSync(TRACE), 'dump').records.filter(({ kind }) => kind === 'apdu')
    expect(send(`${initialize.command}00`).slice(22)).toBe(initialize.response.slice(22))
    expect(send(rest[0].command)).toBe('9000')
    for (const { command, response } of rest.slice(1, 5))
      expect(send(`${command}00`).slice(-4)).toBe(response.slice(-4))
  })

  test.each(['00', '01', '03'])('installs, lists and deletes at security level %s', (level) => {
    const { send, talk } = card()
    const secured = openChannel(send, level)
    const install = `${counted(LOAD_FILE)}${counted(`${LOAD_FILE}01`)}05F000000001010002C90000`
    expect([secured('E60C00', install), secured('E60C00', install)]).toEqual(['009000', '6985'])
    expect(secured('F24000', '4F00')).toBe('05F00000000107009000')
    expect(secured('E40000', `4F${counted(LOAD_FILE)}`)).toBe('6985')
    expect(secured('E40080', `4F${counted(LOAD_FILE)}`)).toBe('009000')
    expect(secured('F24002', '4F00')).toBe('6A88')
    talk(RESET, ['80CA00C100', 'C1020001 9000'], ['80F28000024F0000', '6982'])
  })

  test('ends a session at a command without its MAC', () => {
    const { send } = card()
    const secured = openChannel(send, '01')
    expect([send('80F28000024F0000'), secured('F28000', '4F00')]).toEqual(['6982', '6982'])
  })

  test('refuses a wrong cryptogram, and locks after ten sessions that did not open', () => {
    const wrong = `8482000010${ZERO}${ZERO}`
    const failing = [
      [INITIALIZE, /9000$/],
      [wrong, '6300'],
    ]
    card().talk(
      [wrong, '6985'],
      ...Array(10).fill(failing).flat(),
      RESET,
      [INITIALIZE, '6982'],
      ['80CA004200', /9000$/],
    )
  })
})
