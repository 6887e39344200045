import { concat, toNumber, word } from '../../../bytes.ts'
import type { CardSoftware } from '../../card.ts'
import { type Request, readRequest, reply } from '../../request.ts'
import { Codes, PIN_INSTRUCTIONS } from './codes.ts'
import { FILE_INSTRUCTIONS, fileCommand, RECORD_INSTRUCTIONS } from './file-commands.ts'
import { DF_GSM, gsmFiles } from './gsm-files.ts'
import { gsmAnswer } from './milenage.ts'
import { Cursor, isDirectory, MF, type SimFile } from './tree.ts'

const INS = { unblock: 0x2c, run: 0x88, select: 0xa4, getResponse: 0xc0, status: 0xf2, sleep: 0xfa }
const LEVELS = { always: 0, pin1: 1, pin2: 2, admin: 4 }

/** GSM 11.11's status word for each of a UICC's. */
const STATUS: Record<number, number> = {
  0x63c0: 0x9840,
  0x6981: 0x9408,
  0x6982: 0x9804,
  0x6983: 0x9840,
  0x6985: 0x9808,
  0x6986: 0x9400,
  0x6a80: 0x6f00,
  0x6a83: 0x9402,
  0x6a86: 0x6b00,
  0x6b00: 0x9402,
}
const inGsm = (sw: number) => STATUS[sw] ?? (sw >> 8 === 0x63 ? 0x9804 : sw >> 8 === 0x6c ? 0x6700 | (sw & 0xff) : sw)

/** Less than there is may be asked for, but not more. */
const upTo = (ne: number, data: Uint8Array) =>
  ne === 0 || ne > data.length ? reply(0x6700 | data.length) : reply(0x9000, data.subarray(0, ne))

/** A phase 2 SIM by GSM 11.11: class A0, and 9Fxx for data that waits. */
export class GsmSim implements CardSoftware {
  readonly #mf = gsmFiles()
  readonly #codes = new Codes('enabled')
  #cursor = new Cursor(this.#mf)
  #waiting?: Uint8Array

  constructor() {
    this.reset()
  }

  reset(): void {
    this.#codes.reset()
    this.#cursor = new Cursor(this.#mf)
    // The reset selects the MF, so GET RESPONSE may be the first command.
    this.#waiting = this.#description(this.#mf)
  }

  process(command: Uint8Array): Uint8Array {
    const waiting = this.#waiting
    this.#waiting = undefined
    if (command[0] !== 0xa0) return reply(0x6e00)
    const request = readRequest(command)
    if (!request || (command.length > 5 && command.length !== 5 + (command[4] ?? 0))) return reply(0x6700)
    const { ins, p1, p2, data, ne } = request
    if (FILE_INSTRUCTIONS.includes(ins)) return this.#access(request)
    if (PIN_INSTRUCTIONS.includes(ins)) return reply(this.#present(request))
    if (!Object.values(INS).includes(ins)) return reply(0x6d00)
    if (p1 || p2) return reply(0x6b00)
    switch (ins) {
      case INS.select:
        return this.#select(data)
      case INS.run:
        return this.#runAlgorithm(data)
      case INS.getResponse:
        return waiting ? upTo(ne, waiting) : reply(0x6f00)
      case INS.status:
        return upTo(ne, this.#description(this.#cursor.directory))
      default:
        return reply(0x9000)
    }
  }

  #announce(data: Uint8Array): Uint8Array {
    this.#waiting = data
    return reply(0x9f00 | data.length)
  }

  #select(id: Uint8Array): Uint8Array {
    if (id.length !== 2) return reply(0x6702)
    const file = this.#cursor.selectById(toNumber(id))
    return file ? this.#announce(this.#description(file)) : reply(0x9404)
  }

  #runAlgorithm(rand: Uint8Array): Uint8Array {
    if (rand.length !== 16) return reply(0x6710)
    if (this.#cursor.directory.id !== DF_GSM) return reply(0x9408)
    if (!this.#codes.allow('pin1')) return reply(0x9804)
    const { sres, kc } = gsmAnswer(rand)
    return this.#announce(concat(sres, kc))
  }

  #access(request: Request): Uint8Array {
    // GSM has no short file identifiers.
    const isRecord = RECORD_INSTRUCTIONS.includes(request.ins)
    if (isRecord ? request.p2 > 4 : request.p1 & 0x80) return reply(0x6b00)
    const response = fileCommand(request, this.#cursor, this.#codes)
    const data = response.subarray(0, -2)
    return data.length > 0 ? upTo(request.ne, data) : reply(inGsm(toNumber(response)))
  }

  #present(request: Request): number {
    const { ins, p1, p2, data } = request
    // UNBLOCK CHV alone calls the first one 00.
    const code = p2 === 2 ? this.#codes.pin2 : p2 === (ins === INS.unblock ? 0 : 1) && this.#codes.pin1
    if (p1 || !code) return 0x6b00
    return data.length === 0 ? 0x6700 : inGsm(code.handle(request))
  }

  /** Clause 9.2.1. */
  #description(file: SimFile): Uint8Array {
    if (!isDirectory(file)) {
      const { id, data, read, update, recordSize = 0 } = file
      const access = [(LEVELS[read] << 4) | LEVELS[update], 0xf0, 0x44]
      return concat([0, 0], word(data.length), word(id), [4, 0], access, [1, 2, recordSize ? 1 : 0, recordSize])
    }
    const { pin1, pin2 } = this.#codes
    const directories = file.children.filter(isDirectory).length
    const counters = [pin1.tries, pin1.pukTries, pin2.tries, pin2.pukTries].map((tries) => 0x80 | tries)
    const own = [pin1.isEnabled ? 0x11 : 0x91, directories, file.children.length - directories, 4, 0, ...counters, 0]
    return concat([0, 0, 0x20, 0], word(file.id), [file.id === MF ? 1 : 2, 0, 0, 0, 0, 0, own.length], own)
  }
}
