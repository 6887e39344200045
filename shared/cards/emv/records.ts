import { equal } from '../../bytes.ts'
import type { Branch } from '../../explore/branch.ts'
import type { Probe, Reply } from '../../explore/probe.ts'
import { type AflEntry, parseAfl } from '../../tlv/afl.ts'
import { readRecord } from './commands.ts'
import { LAST_EMV_SFI } from './names.ts'

const MOST_SCANNED_RECORDS = 16
/** A file need not start at record 1. */
const MOST_MISSES_IN_A_ROW = 2
/** Several times what an honest card lists. */
const MOST_RECORDS = 128
const MOST_REFUSALS_IN_A_ROW = 3
/** Two transactions in a log may be alike, and any number of records may be empty. */
const MOST_ALIKE = 2
const EMPTY_TEMPLATE_BYTES = 2

const NO_FILE = 0x6a82
const NO_RECORD = 0x6a83
/** Not now, or not without a PIN. */
export const WITHHELD = [0x6982, 0x6985]

/** An empty 9000 is some cards' answer to anything. */
export const isAbsent = ({ sw, ok, data, isUnrecorded }: Reply): boolean =>
  Boolean(isUnrecorded) || sw === NO_FILE || sw === NO_RECORD || (ok && data.length === 0)

/** Notices a file that never ends, because the card gives one record for every number. */
export class Repeats {
  #last: Uint8Array = new Uint8Array()
  #times = 0

  ends({ data }: Reply, file: Branch): boolean {
    this.#times = data.length > EMPTY_TEMPLATE_BYTES && equal(data, this.#last) ? this.#times + 1 : 1
    this.#last = data
    if (this.#times <= MOST_ALIKE) return false
    file.warn('The card keeps giving the same record, so the rest of this file was left out.')
    return true
  }
}

/** The records of one application, each under its file. */
export class Records {
  readonly #probe: Probe
  readonly #application: Branch
  readonly #onRecord: (record: Branch) => void
  readonly #files = new Map<number, Branch>()
  readonly #asked = new Set<number>()

  constructor(probe: Probe, application: Branch, onRecord: (record: Branch) => void) {
    this.#probe = probe
    this.#application = application
    this.#onRecord = onRecord
  }

  /** Reads what an AFL lists. Its decoder has marked the entries that make no sense. */
  async readListed(afl: Uint8Array): Promise<void> {
    const entries = parseAfl(afl).filter(({ problem }) => !problem)
    for (const [index, entry] of entries.entries()) {
      this.#probe.step(`Reading SFI ${entry.sfi}`, index / entries.length)
      await this.#readRange(entry)
    }
  }

  /** Finds records without an AFL. `except` is the file of the log. */
  async scan(except?: number): Promise<void> {
    for (let sfi = 1; sfi <= LAST_EMV_SFI; sfi++) {
      this.#probe.step(`Looking for records in SFI ${sfi}`, (sfi - 1) / LAST_EMV_SFI)
      if (sfi !== except && !(await this.#scanFile(sfi))) return
    }
  }

  async #readRange({ sfi, first, last, signed }: AflEntry): Promise<void> {
    const repeats = new Repeats()
    for (let number = first, refusals = 0; number <= last; number++) {
      const reply = await this.#read(sfi, number)
      if (!reply) continue
      if (repeats.ends(reply, this.#file(sfi))) return
      const record = this.#add(sfi, number, reply)
      if (reply.ok && number < first + signed) record.note('signed for offline data authentication')
      refusals = reply.ok || reply.isUnrecorded ? 0 : refusals + 1
      if (refusals === MOST_REFUSALS_IN_A_ROW && number < last) {
        this.#file(sfi).warn(`The AFL lists records up to ${last}. After ${refusals} refusals the rest were left out.`)
        return
      }
    }
  }

  /** False if no other file is worth trying. */
  async #scanFile(sfi: number): Promise<boolean> {
    const repeats = new Repeats()
    for (let number = 1, misses = 0; number <= MOST_SCANNED_RECORDS && misses < MOST_MISSES_IN_A_ROW; number++) {
      const reply = await this.#read(sfi, number)
      if (!reply) continue
      if (reply.data.length > 0) {
        if (repeats.ends(reply, this.#file(sfi))) break
        this.#add(sfi, number, reply)
        misses = 0
      } else if (WITHHELD.includes(reply.sw)) {
        this.#file(sfi).cite(reply).note(`withheld: ${reply.status}`)
        break
      } else if (reply.isUnrecorded) {
        // It says nothing about the card, so a recording is asked for longer.
        misses += 0.5
      } else if (reply.sw === 0) {
        this.#add(sfi, number, reply)
        misses++
      } else if (reply.sw === NO_RECORD) misses++
      else return reply.sw !== 0x6d00 && reply.sw !== 0x6e00
    }
    return true
  }

  /** Nothing for a record that has been asked for, or that is one too many. */
  async #read(sfi: number, number: number): Promise<Reply | undefined> {
    const key = (sfi << 8) | number
    if (this.#asked.has(key)) return undefined
    if (this.count >= MOST_RECORDS) {
      this.#application.warn(`Only its first ${MOST_RECORDS} records are read.`)
      return undefined
    }
    this.#asked.add(key)
    return this.#probe.send(readRecord(sfi, number))
  }

  get count(): number {
    return [...this.#files.values()].reduce((sum, { node }) => sum + node.children.length, 0)
  }

  #file(sfi: number): Branch {
    const file = this.#files.get(sfi) ?? this.#application.add('file', `SFI ${sfi}`)
    this.#files.set(sfi, file)
    return file
  }

  #add(sfi: number, number: number, reply: Reply): Branch {
    const record = this.#file(sfi).add('record', `Record ${number}`).fill(reply)
    this.#onRecord(record)
    return record
  }
}
