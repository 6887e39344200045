import { join } from 'node:path'
import * as z from 'zod/mini'
import type { Problem } from '../../shared/errors.ts'
import { DEFAULT_SETTINGS, type Settings, settingsSchema } from '../../shared/settings.ts'
import { StoredFile } from './stored-file.ts'

type Notify = (problem: Problem) => void

export const openSettings = (home: string, notify: Notify): StoredFile<Settings> =>
  new StoredFile(join(home, 'settings.json'), { version: 1, schema: settingsSchema, initial: DEFAULT_SETTINGS }, notify)

export function openHistory(home: string, notify: Notify): StoredFile<{ commands: string[] }> {
  const schema = z.object({ commands: z.array(z.string()) })
  return new StoredFile(join(home, 'history.json'), { version: 1, schema, initial: { commands: [] } }, notify)
}
