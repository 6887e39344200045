import type { TraceRecord } from '../types.ts'

// pcscd does not say which reader an APDU is for. A client's thread names readers as it connects,
// a polling thread as cards come and go, and libccid names each slot by a number, the LUN.

const NAMING =
  /(Attempting Connect to|Attempting startup of|Card inserted into|Card Removed From) (.{1,200}?)(?: using |$)/
const LUN = /\(lun: ([0-9A-F]{1,8})\)|Channel\(\) [Ll]un: ([0-9A-F]{1,8}),/
const CONNECT_RESULT = /\bCONNECT .{0,30}rv=(\w+)/
const CLIENT = /(?: (?:from|for) client |Thread is started: dwClientID=)(\d+)/
const UNNAMED = 'LUN '
/** pcscd's own limit for one client. */
const MAX_HANDLES = 200

interface Thread {
  /** The reader that it is working with, if that is known. */
  reader: string
  lun?: string
  /** The readers of the handles that it holds. */
  open: string[]
  /** How many of them it has closed. The log does not say which. */
  closed: number
}

export class ReaderNames {
  readonly #threads = new Map<string, Thread>()
  readonly #byLun = new Map<string, string>()
  readonly #named = new Set<string>()
  /** The client that was named last. It stands for the thread in a log that names none. */
  #client = ''

  /** Gives the thread's reader after this message, and corrects that of the exchange under way. */
  follow(threadId: string, message: string, exchange?: TraceRecord): string {
    this.#client = CLIENT.exec(message)?.[1] ?? this.#client
    const id = threadId || this.#client
    const known = message.includes('Thread is started') ? undefined : this.#threads.get(id)
    const thread = known ?? { reader: '', open: [], closed: 0 }
    this.#threads.set(id, thread)
    const [, action, name] = NAMING.exec(message) ?? []
    const [, used, created] = LUN.exec(message) ?? []
    const lun = used ?? created

    if (name) {
      if (action === 'Attempting Connect to') thread.open.push(name)
      if (action === 'Card inserted into' && thread.lun) this.#byLun.set(thread.lun, name)
      thread.reader = name
      this.#named.add(name)
    } else if (lun) {
      const isSure = created || (!this.#byLun.has(lun) && thread.open.length === 1 && thread.open[0] === thread.reader)
      if (isSure && this.#named.has(thread.reader)) this.#byLun.set(lun, thread.reader)
      thread.lun = message.includes('PowerUp') ? lun : undefined
      thread.reader = this.#byLun.get(lun) ?? UNNAMED + lun
      if (exchange && message.includes('Transmit')) exchange.reader = thread.reader
    } else this.#followHandles(thread, message)
    return thread.reader
  }

  /** Fills in the names that came only later, or that go without saying. */
  settle(records: TraceRecord[]): void {
    const nameOf = (reader: string) =>
      (reader.startsWith(UNNAMED) && this.#byLun.get(reader.slice(UNNAMED.length))) || reader
    const all = new Set([...this.#named, ...new Set(records.map(({ reader }) => nameOf(reader)))])
    all.delete('')
    const [only = ''] = this.#named
    for (const record of records) record.reader = all.size > 1 ? nameOf(record.reader) : only
  }

  #followHandles(thread: Thread, message: string): void {
    const { open } = thread
    const result = CONNECT_RESULT.exec(message)?.[1]
    if (result && result !== 'SCARD_S_SUCCESS' && Number(result) !== 0) open.pop()
    else if (message.includes('Received command: ') && open.length > 0) {
      thread.reader = open.length <= MAX_HANDLES && open.every((name) => name === open[0]) ? (open[0] ?? '') : ''
      if (message.includes(': DISCONNECT') && ++thread.closed >= open.length) thread.closed = open.length = 0
    }
  }
}
