import { concat, fromLittleEndian, littleEndian } from '../../../bytes.ts'
import type { DataFile } from '../type4/iso-files.ts'
import { type Outcome, STATUS } from './status.ts'

export const TYPE = { standard: 0, backup: 1, value: 2, linear: 3, cyclic: 4 }

/** Access rights that name no key. */
const FREE = 0xe
const NEVER = 0xf
const FREE_GET_VALUE = 0x02

const signedAt = (bytes: Uint8Array, at: number) => fromLittleEndian(bytes.subarray(at, at + 4)) | 0
const tripleAt = (bytes: Uint8Array, at: number) => fromLittleEndian(bytes.subarray(at, at + 3))

/** Without authentication only a free right serves. */
function refusal(...rights: number[]): number | undefined {
  if (rights.includes(FREE)) return undefined
  return rights.every((right) => right === NEVER) ? STATUS.denied : STATUS.authentication
}

/** A file of any of the five types. A command's data starts after the file's number. */
export class DesfireFile implements DataFile {
  readonly type: number
  readonly number: number
  readonly id?: number
  /** Of a data file. */
  cells: number[] = []
  /** The communication mode, and the access rights. */
  #access: Uint8Array
  /** The sizes or limits, as CREATE gave them. */
  readonly #shape: Uint8Array
  #value = 0
  #records: number[][] = []
  /** What a transaction has changed so far. */
  #pending: { cells?: number[]; value?: number; record?: number[]; isCleared?: boolean } = {}

  constructor(type: number, number: number, id: number | undefined, settings: Uint8Array) {
    this.type = type
    this.number = number
    this.id = id
    this.#access = settings.slice(0, 3)
    this.#shape = settings.slice(3)
    if (type === TYPE.value) this.#value = signedAt(this.#shape, 8)
  }

  get #rights() {
    const [, low = 0, high = 0] = this.#access
    return { read: high >> 4, write: high & 15, both: low >> 4, change: low & 15 }
  }

  get #isData(): boolean {
    return this.type <= TYPE.backup
  }

  get #hasRecords(): boolean {
    return this.type >= TYPE.linear
  }

  /** Of a data file, or of one record. */
  get #size(): number {
    return tripleAt(this.#shape, 0)
  }

  get isReadable(): boolean {
    return !refusal(this.#rights.read, this.#rights.both)
  }

  get isWritable(): boolean {
    return !refusal(this.#rights.write, this.#rights.both)
  }

  /** The memory that it takes, or nothing if its settings make no sense. */
  get footprint(): number | undefined {
    if ((this.#access[0] ?? 0) > 3) return undefined
    if (this.type === TYPE.value) return this.#allows(this.#value) ? 32 : undefined
    const copies = this.#isData ? this.type + 1 : tripleAt(this.#shape, 3)
    // A cyclic file keeps one record spare.
    return this.type === TYPE.cyclic && copies < 2 ? undefined : this.#size * copies || undefined
  }

  /** Once the card has found room for it. */
  allocate(): void {
    if (this.#isData) this.cells = Array(this.#size).fill(0)
  }

  settings(): Uint8Array {
    const head = concat([this.type], this.#access)
    if (this.type === TYPE.value)
      return concat(head, this.#shape.subarray(0, 8), [0, 0, 0, 0], this.#shape.subarray(12))
    return concat(head, this.#shape, this.#hasRecords ? littleEndian(this.#records.length, 3) : [])
  }

  changeSettings(data: Uint8Array): Outcome {
    const refused = refusal(this.#rights.change) ?? (data.length === 3 ? undefined : STATUS.length)
    if (!refused) this.#access = data.slice()
    return refused ?? STATUS.ok
  }

  readData(data: Uint8Array): Outcome {
    return this.#read(data, this.#isData, this.cells.length, (offset, length) =>
      this.cells.slice(offset, offset + length),
    )
  }

  /** The offset counts back from the newest record, and the oldest comes first. */
  readRecords(data: Uint8Array): Outcome {
    const held = this.#records.length
    return this.#read(data, this.#hasRecords, held, (skip, count) =>
      this.#records.slice(held - skip - count, held - skip).flat(),
    )
  }

  getValue(): Outcome {
    if (this.type !== TYPE.value) return STATUS.denied
    const { read, write, both } = this.#rights
    const refused = (this.#shape[12] ?? 0) & FREE_GET_VALUE ? undefined : refusal(read, write, both)
    return refused ?? Uint8Array.from(littleEndian(this.#value >>> 0, 4))
  }

  /** CREDIT with 1, and DEBIT with -1. */
  changeValue(data: Uint8Array, sign: 1 | -1): Outcome {
    if (this.type !== TYPE.value) return STATUS.denied
    const { read, write, both } = this.#rights
    const refused = sign > 0 ? refusal(both) : refusal(read, write, both)
    if (refused || data.length !== 4) return refused ?? STATUS.length
    if (signedAt(data, 0) < 0) return STATUS.parameter
    const value = (this.#pending.value ?? this.#value) + sign * signedAt(data, 0)
    if (!this.#allows(value)) return STATUS.boundary
    this.#pending.value = value
    return STATUS.ok
  }

  /** An offset, a length, and as much of the data as fits the frame. */
  write(data: Uint8Array, isRecord: boolean): Outcome {
    if (data.length < 7) return STATUS.length
    if (!(isRecord ? this.#hasRecords : this.#isData) || this.#pending.isCleared) return STATUS.denied
    const refused = refusal(this.#rights.write, this.#rights.both)
    if (refused) return refused
    const [offset, length] = [tripleAt(data, 0), tripleAt(data, 3)]
    const isFull = this.type === TYPE.linear && this.#records.length === tripleAt(this.#shape, 3)
    if (isFull || offset + length > this.#size) return STATUS.boundary
    if (isRecord) this.#pending.record ??= Array(this.#size).fill(0)
    if (this.type === TYPE.backup) this.#pending.cells ??= [...this.cells]
    const target = this.#pending.record ?? this.#pending.cells ?? this.cells
    const take = (at: number, part: Uint8Array): Outcome => {
      const end = at + part.length
      if (part.length === 0 || end > offset + length) return STATUS.length
      target.splice(at, part.length, ...part)
      return end === offset + length ? STATUS.ok : (more) => take(end, more)
    }
    return take(offset, data.subarray(6))
  }

  clearRecords(): Outcome {
    const refused = this.#hasRecords ? refusal(this.#rights.both) : STATUS.denied
    if (!refused) this.#pending = { isCleared: true }
    return refused ?? STATUS.ok
  }

  /** Ends a transaction, and says whether it had changed this file. */
  settle(isCommitted: boolean): boolean {
    const { cells, value, record, isCleared } = this.#pending
    const hasChanged = Object.keys(this.#pending).length > 0
    this.#pending = {}
    if (!isCommitted) return hasChanged
    this.cells = cells ?? this.cells
    this.#value = value ?? this.#value
    if (isCleared) this.#records = []
    if (record) this.#records.push(record)
    if (this.type === TYPE.cyclic && this.#records.length === tripleAt(this.#shape, 3)) this.#records.shift()
    return hasChanged
  }

  #allows(value: number): boolean {
    return value >= signedAt(this.#shape, 0) && value <= signedAt(this.#shape, 4)
  }

  /** A length of 0 asks for all from the offset on. */
  #read(data: Uint8Array, fits: boolean, held: number, part: (offset: number, length: number) => number[]): Outcome {
    if (data.length !== 6) return STATUS.length
    const refused = fits ? refusal(this.#rights.read, this.#rights.both) : STATUS.denied
    if (refused) return refused
    const offset = tripleAt(data, 0)
    const length = tripleAt(data, 3) || held - offset
    return length <= 0 || offset + length > held ? STATUS.boundary : Uint8Array.from(part(offset, length))
  }
}
