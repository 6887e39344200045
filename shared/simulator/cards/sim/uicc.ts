import { concat, equal, startsWith, toNumber, word } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'
import { encodeTlv } from '../../../tlv/parse.ts'
import type { CardSoftware } from '../../card.ts'
import { type Request, reply } from '../../request.ts'
import { overTransport } from '../../transport.ts'
import { Codes, PIN_INSTRUCTIONS } from './codes.ts'
import { RULES } from './contents.ts'
import { FILE_INSTRUCTIONS, fileCommand } from './file-commands.ts'
import { Authenticator, gsmAnswer } from './milenage.ts'
import { Cursor, isDirectory, MF, recordsIn, type SimFile } from './tree.ts'
import { USIM_AID, uiccFiles } from './usim-files.ts'

const CHANNELS = [0, 1, 2, 3]
const INS = { profile: 0x10, channel: 0x70, authenticate: 0x88, select: 0xa4, status: 0xf2 }
const IN_CLASS_80 = [INS.profile, INS.status]
const KNOWN = [...Object.values(INS), ...FILE_INSTRUCTIONS, ...PIN_INSTRUCTIONS]

const withLength = (bytes: Uint8Array) => concat([bytes.length], bytes)

/** A UICC with a USIM and an ISIM under T=0, by ETSI TS 102 221 and 3GPP TS 31.102 and 31.103. */
export class Uicc implements CardSoftware {
  readonly #files = uiccFiles()
  readonly #codes = new Codes('disabled')
  readonly #authenticator = new Authenticator()
  readonly #channels = new Map<number, CardSoftware>()

  constructor() {
    this.reset()
  }

  reset(): void {
    this.#codes.reset()
    this.#channels.clear()
    this.#open(0, new Cursor(this.#files.mf))
  }

  process(command: Uint8Array): Uint8Array {
    const [cla = 0] = command
    if (cla & 0x70) return reply((cla & 0x50) === 0x40 ? 0x6881 : 0x6e00)
    if (cla & 0x0c) return reply(0x6882)
    return this.#channels.get(cla & 3)?.process(concat([cla & 0x80], command.subarray(1))) ?? reply(0x6881)
  }

  #open(channel: number, cursor: Cursor): void {
    const handle = (request: Request) => this.#handle(request, cursor, channel)
    // A reset makes new channels, so these have nothing to forget.
    this.#channels.set(channel, overTransport({ reset() {}, handle }, 'T=0'))
  }

  #handle(request: Request, cursor: Cursor, channel: number): Uint8Array {
    const { cla, ins, p1, p2, data } = request
    if (!KNOWN.includes(ins)) return reply(0x6d00)
    if (IN_CLASS_80.includes(ins) !== (cla === 0x80)) return reply(0x6e00)
    if (FILE_INSTRUCTIONS.includes(ins)) return fileCommand(request, cursor, this.#codes)
    switch (ins) {
      case INS.select:
        return this.#select(request, cursor)
      case INS.status:
        return this.#status(request, cursor)
      case INS.channel:
        return this.#manageChannel(request, cursor, channel)
      case INS.authenticate:
        return this.#authenticate(request, cursor)
      case INS.profile:
        return reply(p1 || p2 ? 0x6a86 : data.length > 0 ? 0x9000 : 0x6700)
    }
    if (p1 !== 0) return reply(0x6a86)
    // PIN 2 belongs to the applications.
    const code = p2 === 0x01 ? this.#codes.pin1 : p2 === 0x81 && cursor.application && this.#codes.pin2
    return reply(code ? code.handle(request) : 0x6a88)
  }

  #select({ p1, p2, data }: Request, cursor: Cursor): Uint8Array {
    const returns = p1 === 4 ? p2 & ~2 : p2
    if (![0, 3, 4, 8, 9].includes(p1) || (returns !== 0x04 && returns !== 0x0c)) return reply(0x6a86)
    const { length } = data
    const fits = { 0: length === 2 || (length === 0 && p2 === 0x0c), 3: length === 0, 4: length > 0 && length <= 16 }
    if (!(fits[p1 as 0] ?? (length > 0 && length % 2 === 0))) return reply(0x6a87)
    const file = p1 === 4 ? this.#selectByName(data, Boolean(p2 & 2), cursor) : selectByIds(p1, data, cursor)
    if (!file) return reply(0x6a82)
    return reply(0x9000, returns === 0x04 ? this.#fcp(file, cursor) : [])
  }

  #selectByName(name: Uint8Array, isNext: boolean, cursor: Cursor): SimFile | undefined {
    const { applications } = this.#files
    const from = isNext && cursor.application ? applications.indexOf(cursor.application) + 1 : 0
    const adf = applications.slice(from).find(({ aid }) => aid && startsWith(aid, name))
    return adf && cursor.selectApplication(adf)
  }

  #status({ p1, p2 }: Request, cursor: Cursor): Uint8Array {
    if (p1 > 2 || ![0x00, 0x01, 0x0c].includes(p2)) return reply(0x6a86)
    if (p2 !== 0x01) return reply(0x9000, p2 === 0 ? this.#fcp(cursor.directory, cursor) : [])
    return cursor.application?.aid ? reply(0x9000, encodeTlv('84', cursor.application.aid)) : reply(0x6a88)
  }

  #manageChannel({ p1, p2, ne }: Request, cursor: Cursor, channel: number): Uint8Array {
    if (p1 === 0x80) return reply(p2 > 0 && this.#channels.delete(p2) ? 0x9000 : 0x6a86)
    if (p1 || p2) return reply(0x6a86)
    if (ne !== 1) return reply(0x6c01)
    const free = CHANNELS.find((each) => !this.#channels.has(each))
    if (!free) return reply(0x6a81)
    this.#open(free, channel === 0 ? new Cursor(this.#files.mf) : cursor.copy())
    return reply(0x9000, [free])
  }

  #authenticate({ p1, p2, data }: Request, { application }: Cursor): Uint8Array {
    if (!application?.aid) return reply(0x6985)
    if (!this.#codes.allow('pin1')) return reply(0x6982)
    if (p1 !== 0 || (p2 & 0xf8) !== 0x80) return reply(0x6a86)
    const isUsim = equal(application.aid, fromHex(USIM_AID))
    const isGsm = p2 === 0x80 && isUsim
    if (!isGsm && p2 !== 0x81) return reply(0x9864)
    if (data[0] !== 16 || (isGsm ? data.length !== 17 : data.length !== 34 || data[17] !== 16)) return reply(0x6700)

    const rand = data.subarray(1, 17)
    const { sres, kc } = gsmAnswer(rand)
    if (isGsm) return reply(0x9000, concat(withLength(sres), withLength(kc)))
    const answer = this.#authenticator.answer(rand, data.subarray(18))
    if (!answer) return reply(0x9862)
    if ('auts' in answer) return reply(0x9000, concat([0xdc], withLength(answer.auts)))
    return reply(0x9000, concat([0xdb], ...[answer.res, answer.ck, answer.ik, ...(isUsim ? [kc] : [])].map(withLength)))
  }

  #fcp(file: SimFile, { directory, application }: Cursor): Uint8Array {
    const isInAdf = directory === application || application?.children.includes(directory)
    const rule = (index: number) => encodeTlv('8B', word(isInAdf ? 0x6f06 : 0x2f06), [index + 1])
    const [id, activated] = [encodeTlv('83', word(file.id)), encodeTlv('8A', [5])]
    if (!isDirectory(file)) {
      const { recordSize, sfi, data } = file
      return encodeTlv(
        '62',
        encodeTlv('82', recordSize ? [0x42, 0x21, ...word(recordSize), recordsIn(file)] : [0x41, 0x21]),
        id,
        activated,
        rule(RULES.findIndex(([read, update]) => read === file.read && update === file.update)),
        encodeTlv('80', word(data.length)),
        encodeTlv('88', sfi ? [sfi << 3] : []),
      )
    }
    const keys = isInAdf ? [0x01, 0x81, 0x0a] : [0x01, 0x0a]
    const enabled = (this.#codes.pin1.isEnabled ? 0x80 : 0) | (isInAdf ? 0x60 : 0x40)
    return encodeTlv(
      '62',
      encodeTlv('82', [0x78, 0x21]),
      file.aid ? encodeTlv('84', file.aid) : id,
      file.id === MF ? encodeTlv('A5', encodeTlv('80', [0x71]), encodeTlv('83', [0x80, 0x00])) : [],
      activated,
      rule(RULES.length),
      encodeTlv('C6', encodeTlv('90', [enabled]), ...keys.map((key) => encodeTlv('83', [key]))),
    )
  }
}

function selectByIds(p1: number, data: Uint8Array, cursor: Cursor): SimFile | undefined {
  const ids = Array.from({ length: data.length / 2 }, (_, index) => toNumber(data.subarray(index * 2, index * 2 + 2)))
  if (p1 === 0) return cursor.selectById(ids[0] ?? MF)
  return p1 === 3 ? cursor.selectParent() : cursor.selectByPath(ids, p1 === 8)
}
