import type { Platform } from '../constants.ts'

/** How one platform lays out the PC/SC C interface. Sizes are in bytes. */
export interface Abi {
  platform: Platform
  library: string
  pointer: 4 | 8
  /** DWORD and LONG. */
  dword: 4 | 8
  /** SCARDCONTEXT and SCARDHANDLE. */
  handle: 4 | 8
  /** One character of a reader's name. */
  character: 1 | 2
  /** Where the members of SCARD_READERSTATE stand, and the step from one to the next in an array. */
  state: { current: number; event: number; atrLength: number; atr: number; atrRoom: number; stride: number }
  rawProtocol: number
  /** The name under which the library exports a function. */
  symbol(name: string): string
}

const TAKES_NAMES = ['SCardListReaders', 'SCardGetStatusChange', 'SCardConnect', 'SCardStatus']

/** Two pointers, three DWORDs and the ATR; then padding up to `alignment`. */
function stateLayout(pointer: number, dword: number, atrRoom: number, alignment: number): Abi['state'] {
  const current = 2 * pointer
  const atr = current + 3 * dword
  const stride = Math.ceil((atr + atrRoom) / alignment) * alignment
  return { current, event: current + dword, atrLength: current + 2 * dword, atr, atrRoom, stride }
}

export function abiOf(platform: Platform, pointer: 4 | 8): Abi {
  const common = { platform, pointer, character: 1, rawProtocol: 4, symbol: (name: string) => name } as const
  switch (platform) {
    case 'linux':
      // The host's own library: its protocol with pcscd is private, and changes between versions.
      return {
        ...common,
        library: 'libpcsclite.so.1',
        dword: pointer,
        handle: pointer,
        state: stateLayout(pointer, pointer, 33, pointer),
      }
    case 'darwin':
      return {
        ...common,
        library: '/System/Library/Frameworks/PCSC.framework/PCSC',
        dword: 4,
        handle: 4,
        state: stateLayout(pointer, 4, 33, 1),
        // The plain name is an old call with other arguments.
        symbol: (name) => (name === 'SCardControl' ? 'SCardControl132' : name),
      }
    case 'win32':
      return {
        ...common,
        library: 'winscard.dll',
        dword: 4,
        handle: pointer,
        character: 2,
        state: stateLayout(pointer, 4, 36, pointer),
        rawProtocol: 0x10000,
        symbol: (name) => (TAKES_NAMES.includes(name) ? `${name}W` : name),
      }
  }
}
