import { concat, equal, fromLittleEndian, littleEndian } from '../../shared/bytes.ts'
import { BLOCK_BYTES } from '../../shared/cards/storage.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import { fellSilent, swapped, type TagPort } from './port.ts'

const COMMAND = { polling: 0x00, read: 0x06, write: 0x08, searchService: 0x0a, systemCodes: 0x0c }
const WITH_SYSTEM_CODE = 0x01
const MOST_NODES = 1024

export const ANY_SYSTEM = 'FFFF'

const blockList = (service: string, blocks: readonly number[]) =>
  concat(
    [1],
    fromHex(service).reverse(),
    [blocks.length],
    ...blocks.map((block) => (block < 256 ? [0x80, block] : [0, ...littleEndian(block, 2)])),
  )

/** A FeliCa card through a PC/SC reader, by the commands that need no key (JIS X 6319-4). */
export class FelicaTag {
  readonly #port: TagPort
  /** Of the system that answered the last polling. */
  #idm: Uint8Array = new Uint8Array()

  constructor(port: TagPort) {
    this.#port = port
  }

  /** Turns to one of the card's systems. */
  async poll(system: string): Promise<{ pmm: Uint8Array; code?: string } | undefined> {
    if (!(await this.#port.radio.reaches('felica'))) {
      const advice = 'If it is like a model that Cardscope knows, name that model.'
      throw new CardscopeError('unsupported', 'This reader is not known to pass commands to a FeliCa card.', advice)
    }
    const reply = await this.#exchange(COMMAND.polling, concat(fromHex(system), [WITH_SYSTEM_CODE, 0]))
    if (!reply || reply.length < 16) return undefined
    this.#idm = reply.subarray(0, 8)
    // The first digit numbers the system.
    if (this.#port.uid && toHex(this.#idm).slice(1) !== this.#port.uid.slice(1)) throw swapped()
    return { pmm: reply.subarray(8, 16), code: toHex(reply.subarray(16, 18)) || undefined }
  }

  async systemCodes(): Promise<string[] | undefined> {
    const reply = await this.#ask(COMMAND.systemCodes, [])
    return reply && (toHex(reply.subarray(1)).match(/..../g) ?? [])
  }

  /** Nothing if the card does not list them. */
  async serviceCodes(): Promise<number[] | undefined> {
    const codes: number[] = []
    for (let index = 0; index < MOST_NODES; index++) {
      const node = await this.#ask(COMMAND.searchService, littleEndian(index, 2))
      if (!node) return index === 0 ? undefined : this.#fellSilent()
      if (equal(node, [0xff, 0xff])) break
      // An area comes with the last code in it.
      if (node.length === 2) codes.push(fromLittleEndian(node))
    }
    return codes
  }

  /** Nothing if the card refuses any of them. */
  async read(service: string, blocks: readonly number[]): Promise<Uint8Array | undefined> {
    const reply = (await this.#ask(COMMAND.read, blockList(service, blocks))) ?? this.#fellSilent()
    return reply[0] === 0 && reply.length === 3 + blocks.length * BLOCK_BYTES ? reply.subarray(3) : undefined
  }

  async write(service: string, block: number, data: Uint8Array): Promise<boolean> {
    return (await this.#ask(COMMAND.write, concat(blockList(service, [block]), data)))?.[0] === 0
  }

  /** Silence must not pass for the end of the blocks. */
  #fellSilent(): never {
    throw fellSilent()
  }

  async #ask(code: number, data: ArrayLike<number>): Promise<Uint8Array | undefined> {
    const reply = await this.#exchange(code, concat(this.#idm, data))
    return reply && equal(reply.subarray(0, 8), this.#idm) ? reply.subarray(8) : undefined
  }

  /** A frame starts with its length, which some readers take off the reply. */
  async #exchange(code: number, data: Uint8Array): Promise<Uint8Array | undefined> {
    const frame = await this.#port.radio.exchange('felica', concat([data.length + 2, code], data))
    const reply = frame?.[0] === frame?.length && frame?.[1] === code + 1 ? frame.subarray(1) : frame
    return reply?.[0] === code + 1 ? reply.subarray(1) : undefined
  }
}
