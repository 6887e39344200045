import type Koffi from 'koffi'
import { messageOf } from '../../../../shared/errors.ts'
import { RECEIVE_BYTES } from '../constants.ts'
import { noLibrary, PcscError } from '../errors.ts'
import type { Abi } from './abi.ts'
import type { PcscApi } from './api.ts'
import { dwords, ioRequest, packStates, readHandle, splitNames, terminated, unpackStates } from './structs.ts'

const SYSTEM_SCOPE = 2
const ATR_ROOM = 36
const NAME_ROOM = 1024
/** pcsc-lite refuses a larger buffer for an attribute. */
const ATTRIBUTE_ROOM = 264

type Argument = number | bigint | Uint8Array | null

function bindFunctions(koffi: typeof Koffi, abi: Abi) {
  const library = koffi.load(abi.library)
  const dword = `uint${abi.dword * 8}`
  const handle = `uint${abi.handle * 8}`
  const pointer = 'void *'
  const bind = (name: string, ...parameters: string[]) => {
    // Only 32-bit Windows has stdcall; koffi ignores it on 64-bit machines.
    const convention = abi.platform === 'win32' ? '__stdcall' : '__cdecl'
    const call = library.func(convention, abi.symbol(name), `int${abi.dword * 8}`, parameters)
    return (...args: Argument[]) => {
      const result: number | bigint = call(...args)
      if (result) throw new PcscError(name, result)
    }
  }
  return {
    establish: bind('SCardEstablishContext', dword, pointer, pointer, pointer),
    release: bind('SCardReleaseContext', handle),
    list: bind('SCardListReaders', handle, pointer, pointer, pointer),
    wait: bind('SCardGetStatusChange', handle, dword, pointer, dword),
    connect: bind('SCardConnect', handle, pointer, dword, dword, pointer, pointer),
    reconnect: bind('SCardReconnect', handle, dword, dword, dword, pointer),
    disconnect: bind('SCardDisconnect', handle, dword),
    begin: bind('SCardBeginTransaction', handle),
    end: bind('SCardEndTransaction', handle, dword),
    status: bind('SCardStatus', handle, pointer, pointer, pointer, pointer, pointer, pointer),
    transmit: bind('SCardTransmit', handle, pointer, pointer, dword, pointer, pointer, pointer),
    control: bind('SCardControl', handle, dword, pointer, dword, pointer, dword, pointer),
    getAttribute: bind('SCardGetAttrib', handle, dword, pointer, pointer),
    setAttribute: bind('SCardSetAttrib', handle, dword, pointer, dword),
  }
}

/** Loads the operating system's PC/SC library. */
export function loadApi(koffi: typeof Koffi, abi: Abi): PcscApi {
  let c: ReturnType<typeof bindFunctions>
  try {
    c = bindFunctions(koffi, abi)
  } catch (error) {
    throw noLibrary(abi.platform, abi.library, messageOf(error).replace(/^.*: (?=.*: )/, ''))
  }

  const received = new Uint8Array(RECEIVE_BYTES)
  // Made once: a new buffer for each command takes longer than the call does.
  const length = dwords(abi, 0)
  const request = ioRequest(abi, 0)
  /** Runs a call that fills `received`, and copies out as much as it says it wrote. */
  const receive = (room: number, call: (length: Buffer) => void): Uint8Array => {
    length.writeUInt32LE(room)
    call(length)
    return received.slice(0, Math.min(length.readUInt32LE(), room))
  }
  const output = (call: (value: Buffer) => void): Buffer => {
    const value = Buffer.alloc(8)
    call(value)
    return value
  }

  return {
    abi,
    establishContext: () =>
      readHandle(
        output((context) => c.establish(SYSTEM_SCOPE, null, null, context)),
        abi,
      ),
    releaseContext: c.release,
    readerListSize: (context) => output((size) => c.list(context, null, null, size)).readUInt32LE(),
    listReaders(context, size) {
      const list = Buffer.alloc(size * abi.character)
      c.list(context, null, list, dwords(abi, size))
      return splitNames(abi, list)
    },
    getStatusChange(context, timeoutMs, queries) {
      const states = packStates(abi, queries, koffi.address)
      c.wait(context, timeoutMs, states, queries.length)
      return unpackStates(abi, states, queries.length)
    },
    connect(context, address, share, protocols) {
      const protocol = dwords(abi, 0)
      const card = output((value) => c.connect(context, terminated(abi, address), share, protocols, value, protocol))
      return { card: readHandle(card, abi), protocol: protocol.readUInt32LE() }
    },
    reconnect: (card, share, protocols, disposition) =>
      output((protocol) => c.reconnect(card, share, protocols, disposition, protocol)).readUInt32LE(),
    disconnect: c.disconnect,
    beginTransaction: c.begin,
    endTransaction: c.end,
    status(card) {
      const name = Buffer.alloc(NAME_ROOM * abi.character)
      return receive(ATR_ROOM, (length) =>
        c.status(card, name, dwords(abi, NAME_ROOM), dwords(abi, 0), dwords(abi, 0), received, length),
      )
    },
    transmit(card, protocol, command) {
      request.writeUInt32LE(protocol)
      return receive(RECEIVE_BYTES, (length) =>
        c.transmit(card, request, command, command.length, null, received, length),
      )
    },
    control: (card, code, command) =>
      receive(RECEIVE_BYTES, (length) =>
        c.control(card, code, command, command.length, received, RECEIVE_BYTES, length),
      ),
    getAttribute: (card, id) => receive(ATTRIBUTE_ROOM, (length) => c.getAttribute(card, id, received, length)),
    setAttribute: (card, id, value) => c.setAttribute(card, id, value, value.length),
  }
}
