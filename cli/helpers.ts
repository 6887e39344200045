import { forkHelper } from '../service/modules/pcsc/fork.ts'
import type { Binding, Helper, HelperEvents, StartHelper } from '../service/modules/pcsc/protocol.ts'
import type { CommonOptions } from './options.ts'
import { HELPER_SCRIPT } from './paths.ts'

interface Spare {
  helper: Helper
  events?: HelperEvents
  /** A watcher's latest report, which makes the earlier ones needless. */
  heard?: Parameters<HelperEvents['message']>[0]
}

const fork = forkHelper(HELPER_SCRIPT)
/** By binding and role. */
const spares = new Map<string, Spare>()

/** With `--sim` or `--replay`, real readers are left alone unless `--module` asks for them too. */
export function bindingFor({ module, sim, replay }: CommonOptions): Binding | undefined {
  if (module === 'simulator' || module === 'replay') return undefined
  return module ?? (sim || replay ? undefined : 'system')
}

export const startHelper: StartHelper = (args, events) => {
  const spare = spares.get(args.join())
  if (!spare) return fork(args, events)
  spares.delete(args.join())
  spare.events = events
  queueMicrotask(() => spare.heard && events.message(spare.heard))
  return spare.helper
}

/** Starts the helpers that `task` will want. One after the other, three starts of Node are most of a short run. */
export async function withHelpersStarting<T>(options: CommonOptions, task: () => Promise<T>): Promise<T> {
  const binding = bindingFor(options)
  for (const role of ['watch', 'drive'] as const) {
    if (!binding) break
    const key = [binding, role].join()
    const spare: Spare = {
      helper: fork([binding, role === 'drive' ? 'run' : role], {
        message(message) {
          if (spare.events) spare.events.message(message)
          else spare.heard = message
        },
        exit: () => (spare.events ? spare.events.exit() : spares.delete(key)),
      }),
    }
    spares.set(key, spare)
  }
  try {
    return await task()
  } finally {
    for (const { helper } of spares.values()) helper.kill()
    spares.clear()
  }
}
