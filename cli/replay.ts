import { basename } from 'node:path'
import type { ReaderManager } from '../service/manager.ts'
import { replayModuleOf } from '../service/modules/replay.ts'
import { CardscopeError } from '../shared/errors.ts'
import type { CommonOptions } from './options.ts'
import { warn } from './output.ts'
import { readTraceFile } from './trace-files.ts'

/** Offers the files of `--replay` as cards. */
export async function registerReplay(manager: ReaderManager, { replay = [] }: CommonOptions): Promise<void> {
  if (replay.length === 0) {
    const advice = "Name a recording or another tool's log with --replay FILE."
    throw new CardscopeError('bad-request', 'The module "replay" has nothing to replay.', advice)
  }
  const module = await replayModuleOf(manager)
  for (const path of replay) module.add(await readTraceFile(path), path === '-' ? 'standard input' : basename(path))
  const unsubscribe = manager.log.added.subscribe((entry) => {
    if (entry.kind === 'event' || !entry.redacted) return
    unsubscribe()
    warn('The recording masks some bytes of a reply. Zeros stand in for them; record with --reveal to keep them.')
  })
}
