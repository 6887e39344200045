import { createRequire } from 'node:module'
import { CardscopeError, messageOf } from '../../../../shared/errors.ts'
import type { Platform } from '../constants.ts'
import { noLibrary } from '../errors.ts'
import type { Binding } from '../protocol.ts'
import { abiOf } from './abi.ts'
import type { Addon } from './addon.ts'
import type { PcscApi } from './api.ts'
import { loadApi } from './koffi-api.ts'

// Native packages load here and only when asked for, so that a failure is a message and not a crash at start.
const load = createRequire(import.meta.url)

const firstLine = (error: unknown) => messageOf(error).split('\n')[0]?.replace(/\.$/, '') ?? ''

const bindingFailed = (binding: Binding, error: unknown, advice: string) =>
  new CardscopeError(
    'binding-failed',
    `The module "${binding}" could not load its native code: ${firstLine(error)}.`,
    advice,
  )

export function loadSystem(platform: Platform): PcscApi {
  let koffi: Parameters<typeof loadApi>[0]
  try {
    koffi = load('koffi')
  } catch (error) {
    throw bindingFailed('system', error, 'Reinstall Cardscope on this machine, optional dependencies included.')
  }
  const abi = abiOf(platform, process.arch === 'ia32' || process.arch === 'arm' ? 4 : 8)
  return loadApi(koffi, { ...abi, library: process.env.CARDSCOPE_PCSC_LIBRARY || abi.library })
}

export function loadAddon(platform: Platform): Addon {
  try {
    // The wrapper makes the native classes event emitters, which the native code relies on.
    load('pcsclite')
    return load('pcsclite/build/Release/pcsclite.node')
  } catch (error) {
    if (firstLine(error).includes('libpcsclite.so')) throw noLibrary(platform, 'libpcsclite.so.1', firstLine(error))
    const advice = 'It needs a C++ compiler and the PC/SC headers at install, and a rebuild for each Node or Electron.'
    throw bindingFailed('pcsclite', error, advice)
  }
}
