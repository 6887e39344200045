import { ReaderManager } from '../service/manager.ts'
import { type PcscChoice, registerPcsc } from '../service/modules/pcsc/register.ts'
import { bindingFor, startHelper } from './helpers.ts'
import { closeOnSignal } from './lifetime.ts'
import type { CommonOptions } from './options.ts'
import { warn } from './output.ts'

const TIMEOUT_MS = 60_000

export function pcscChoice(options: CommonOptions, usualMs = TIMEOUT_MS): PcscChoice | undefined {
  const binding = bindingFor(options)
  return binding && { binding, startHelper, timeoutMs: options.timeout ? options.timeout * 1000 : usualMs }
}

export async function registerReplayIfAsked(manager: ReaderManager, options: CommonOptions): Promise<void> {
  if (options.replay || options.module === 'replay')
    await (await import('./replay.ts')).registerReplay(manager, options)
}

/** Registers the modules that the options ask for, and waits until each has looked for readers. */
export async function registerModules(manager: ReaderManager, options: CommonOptions): Promise<void> {
  if (options.sim || options.module === 'simulator') {
    // Loaded late, so that a command on a real reader does not pay for every simulated model.
    const { loadSimulator } = await import('./simulator.ts')
    await manager.register(await loadSimulator(options))
  }
  await registerReplayIfAsked(manager, options)
  const pcsc = pcscChoice(options)
  const notice = pcsc && (await registerPcsc(manager, pcsc))
  if (notice) warn(notice)
}

/** Runs a command that finishes by itself, and lets go of the readers however it ends. */
export async function withManager<T>(options: CommonOptions, task: (manager: ReaderManager) => Promise<T>): Promise<T> {
  const manager = new ReaderManager()
  closeOnSignal(() => manager.close(), 'finishes')
  try {
    await registerModules(manager, options)
    return await task(manager)
  } finally {
    await manager.close()
  }
}
