import type { ModuleStatus } from '../../../shared/readers.ts'
import type { ReaderManager } from '../../manager.ts'
import { platformOf } from './constants.ts'
import type { PcscOptions } from './link.ts'
import { PcscModule } from './module.ts'
import type { Binding } from './protocol.ts'

export type PcscChoice = Pick<PcscOptions, 'startHelper' | 'timeoutMs'> & { binding?: Binding }

const cannotLoad = (status: ModuleStatus) => status.problem?.code === 'binding-failed'

/** Registers one of the two PC/SC modules. Where it cannot load and the other can, the other serves, and we say so. */
export async function registerPcsc(
  manager: ReaderManager,
  { binding = 'system', ...options }: PcscChoice,
): Promise<string | undefined> {
  const register = (name: Binding) =>
    manager.register(new PcscModule({ ...options, binding: name, platform: platformOf(process.platform) }))

  const first = await register(binding)
  if (!cannotLoad(first)) return undefined
  const other = binding === 'system' ? 'pcsclite' : 'system'
  const second = await register(other)
  await manager.unregister(cannotLoad(second) ? other : binding)
  return cannotLoad(second) ? undefined : `${first.problem?.message} The module "${other}" serves instead.`
}
