import { PcscError } from '../../service/modules/pcsc/errors.ts'
import { abiOf } from '../../service/modules/pcsc/helper/abi.ts'
import { answerCalls } from '../../service/modules/pcsc/helper/answer-calls.ts'
import { SystemDriver } from '../../service/modules/pcsc/helper/system-driver.ts'
import { watchSystem } from '../../service/modules/pcsc/helper/system-watcher.ts'
import { fromHex } from '../../shared/hex.ts'

export const EMPTY = 0x00000012
export const PRESENT = 0x00010022
const CHANGED = 0x2

/** A PC/SC library with one reader, "Reader". Tests change `readers`, queue `failures`, or replace a function. */
export function fakePcsc(platform = 'linux') {
  const encoding = platform === 'win32' ? 'utf16le' : 'latin1'
  const nameOf = (address) => Buffer.from(address).toString(encoding)
  const fake = {
    readers: { Reader: { state: PRESENT, atr: '3B00' } },
    pnpState: 0,
    /** By function, the results of its next calls. */
    failures: {},
    calls: [],
    callsOf: (name) => fake.calls.filter(([called]) => called === name).map(([, ...args]) => args),
    nameOf,
    fail(name, result) {
      throw new PcscError(`SCard${name[0].toUpperCase()}${name.slice(1)}`, result)
    },
    establishContext: () => 1n,
    readerListSize: () => Object.keys(fake.readers).length || fake.fail('listReaders', 0x8010002e),
    listReaders: () => Object.keys(fake.readers).map((name) => Uint8Array.from(Buffer.from(name, encoding))),
    getStatusChange(_context, _timeout, queries) {
      if (queries.length > 16) fake.fail('getStatusChange', 0x80100004)
      const answers = queries.map(({ address }) => {
        const { state, atr = '' } = fake.readers[nameOf(address)] ?? { state: fake.pnpState }
        return { state, atr: fromHex(atr) }
      })
      const isNews = answers.some(({ state }, index) => (state & ~CHANGED) !== queries[index].known)
      return isNews ? answers : fake.fail('getStatusChange', 0x8010000a)
    },
    connect: (_context, _address, share, protocols) => ({ card: 1n, protocol: share === 3 ? 0 : protocols & 2 || 1 }),
    reconnect: (_card, _share, protocols) => protocols & 2 || 1,
    status: () => fromHex(Object.values(fake.readers)[0].atr ?? ''),
    transmit: () => fromHex('9000'),
  }

  const abi = abiOf(platform, 8)
  const call = (name, args) => {
    fake.calls.push([name, ...args])
    const result = fake.failures[name]?.shift()
    return result ? fake.fail(name, result) : fake[name]?.(...args)
  }
  fake.api = new Proxy({}, { get: (_, name) => (name === 'abi' ? abi : (...args) => call(name, args)) })

  /** Runs the helper's own code in this process. */
  fake.startHelper = ([, role], events) => {
    const killed = new AbortController()
    const send = (message) => queueMicrotask(() => killed.signal.aborted || events.message(structuredClone(message)))
    if (role === 'watch') watchSystem(() => fake.api, send, killed.signal)
    return { send: answerCalls(() => new SystemDriver(fake.api), platform, send), kill: () => killed.abort() }
  }
  return fake
}
