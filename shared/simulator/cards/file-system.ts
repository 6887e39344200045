import { startsWith, toNumber } from '../../bytes.ts'
import { encodeTlv } from '../../tlv/parse.ts'
import { type Request, reply } from '../request.ts'
import type { Application } from '../transport.ts'
import { controlParameters, type Directory, directoryPaths, type ElementaryFile } from './files.ts'
import type { Pin } from './pin.ts'

const OK = 0x9000
const PIN_REFERENCE = 0x01
const isPinLength = ({ length }: Uint8Array) => length >= 4 && length <= 8

interface Selection {
  /** From the MF down to the current DF. */
  path: Directory[]
  file?: ElementaryFile
}

/** An ISO 7816-4 card: a tree of files, one PIN and its resetting code. */
export class FileSystem implements Application {
  readonly #root: Directory
  readonly #pin: Pin
  readonly #puk: Pin
  #current: Selection

  constructor(root: Directory, pin: Pin, puk: Pin) {
    this.#root = root
    this.#pin = pin
    this.#puk = puk
    this.#current = { path: [root] }
  }

  reset(): void {
    this.#current = { path: [this.#root] }
    this.#pin.verified = false
  }

  handle(request: Request): Uint8Array {
    const result = this.#refuseClass(request.cla) ?? this.#run(request)
    return typeof result === 'number' ? reply(result) : result
  }

  #refuseClass(cla: number): number | undefined {
    if (cla === 0) return undefined
    if (cla & 0x80 || (cla & 0x60) === 0x20) return 0x6e00
    if (cla & 0x43) return 0x6881
    return cla & 0x0c ? 0x6882 : 0x6884
  }

  #run(request: Request): Uint8Array | number {
    switch (request.ins) {
      case 0xa4:
        return this.#select(request)
      case 0xb0:
      case 0xd6:
        return this.#binary(request, request.ins === 0xb0 ? 'read' : 'write')
      case 0xb2:
      case 0xdc:
        return this.#record(request, request.ins === 0xb2 ? 'read' : 'write')
      case 0x20:
      case 0x24:
      case 0x2c:
        return this.#pinCommand(request)
      case 0x84:
        if (request.p1 || request.p2) return 0x6a86
        if (request.ne === 0 || request.ne > 256 || request.data.length > 0) return 0x6700
        return reply(OK, crypto.getRandomValues(new Uint8Array(request.ne)))
      default:
        return 0x6d00
    }
  }

  #select({ p1, p2, data }: Request): Uint8Array | number {
    if (p2 & 0xf3 || p2 === 0x08) return 0x6a86
    const found = this.#find(p1, data)
    if (typeof found === 'number') return found
    if (!found) return 0x6a82
    this.#current = found
    if (p2 === 0x0c) return OK
    const file = found.file ?? found.path.at(-1) ?? this.#root
    return reply(OK, encodeTlv(p2 === 0x04 ? '62' : '6F', ...controlParameters(file)))
  }

  #find(method: number, data: Uint8Array): Selection | number | undefined {
    const { path } = this.#current
    const top = { path: [this.#root] }
    const up = path.length > 1 ? { path: path.slice(0, -1) } : undefined
    if (method === 0x04) {
      const named = [...directoryPaths(this.#root)].find((each) => {
        const name = each.at(-1)?.name
        return name && startsWith(name, data)
      })
      return named && { path: named }
    }
    if (method === 0x03) return data.length > 0 ? 0x6a87 : up
    if (method === 0x08 || method === 0x09) {
      if (data.length === 0 || data.length % 2) return 0x6a87
      let found: Selection | undefined = method === 0x08 ? top : { path }
      for (let at = 0; at < data.length; at += 2) found = child(found, toNumber(data.subarray(at, at + 2)))
      return found
    }
    if (method > 0x02) return 0x6a86
    if (method === 0x00 && data.length === 0) return top
    if (data.length !== 2) return 0x6a87

    const id = toNumber(data)
    const below = child({ path }, id)
    if (method === 0x01) return below?.file ? undefined : below
    if (method === 0x02) return below?.file && below
    if (id === this.#root.id) return top
    return below ?? (up?.path.at(-1)?.id === id ? up : child(up, id))
  }

  /** The file that a command addresses. Naming it by short identifier also selects it. */
  #open<Kind extends ElementaryFile['kind']>(sfi: number, kind: Kind, action: 'read' | 'write') {
    const { path } = this.#current
    if (sfi) {
      const named = path.at(-1)?.children.find((each): each is ElementaryFile => 'sfi' in each && each.sfi === sfi)
      if (!named) return 0x6a82
      this.#current = { path, file: named }
    }
    const { file } = this.#current
    if (!file) return 0x6986
    if (file.kind !== kind) return 0x6981
    const allowed = file[action] === 'always' || (file[action] === 'pin' && this.#pin.verified)
    return allowed ? (file as Extract<ElementaryFile, { kind: Kind }>) : 0x6982
  }

  #binary({ p1, p2, data, ne, wantsAll }: Request, action: 'read' | 'write'): Uint8Array | number {
    if (p1 > 0x9f) return 0x6a86
    if (action === 'read' ? ne === 0 || data.length > 0 : data.length === 0) return 0x6700
    const file = this.#open(p1 & 0x80 ? p1 & 0x1f : 0, 'transparent', action)
    if (typeof file === 'number') return file
    const offset = p1 & 0x80 ? p2 : (p1 << 8) | p2
    if (offset >= file.data.length) return 0x6b00
    if (action === 'read') {
      const part = file.data.subarray(offset, offset + ne)
      return reply(part.length < ne && !wantsAll ? 0x6282 : OK, part)
    }
    if (offset + data.length > file.data.length) return 0x6a84
    file.data.set(data, offset)
    return OK
  }

  #record({ p1, p2, data, ne, wantsAll }: Request, action: 'read' | 'write'): Uint8Array | number {
    if ((p2 & 7) !== 4) return 0x6a86
    const file = this.#open(p2 >> 3, 'records', action)
    if (typeof file === 'number') return file
    const record = file.records[p1 - 1]
    if (!record) return 0x6a83
    if (action === 'read') {
      if (ne === 0 || data.length > 0) return 0x6700
      return ne === record.length || wantsAll ? reply(OK, record) : 0x6c00 | record.length
    }
    if (data.length !== record.length) return 0x6700
    record.set(data)
    return OK
  }

  #pinCommand({ ins, p1, p2, data }: Request): number {
    if (p2 !== PIN_REFERENCE && p2 !== 0) return 0x6a88
    if (p1 > (ins === 0x2c ? 1 : 0)) return 0x6a86
    if (ins === 0x20) return data.length > 0 ? this.#pin.check(data) : this.#pin.status()

    // The data is the code that authorises the change, then the new PIN unless P1 says there is none.
    const code = ins === 0x24 ? this.#pin : this.#puk
    const next = p1 === 0 ? data.subarray(code.length) : undefined
    if (next ? !isPinLength(next) : data.length !== code.length) return 0x6700
    const sw = code.check(data.subarray(0, code.length))
    if (sw === OK) this.#pin.renew(next)
    return sw
  }
}

function child(from: Selection | undefined, id: number): Selection | undefined {
  const file = from?.file ? undefined : from?.path.at(-1)?.children.find((each) => each.id === id)
  if (!from || !file) return undefined
  return file.kind === 'directory' ? { path: [...from.path, file] } : { path: from.path, file }
}
