import { create } from 'zustand'
import { TRAILER } from '../../shared/memory/classic/geometry.ts'
import { DEFAULT_KEYS, keysIn } from '../../shared/memory/classic/sector.ts'
import { type Dump, familyOf } from '../../shared/memory/dump.ts'
import { hexAt } from '../../shared/memory/image.ts'
import type { Step } from '../../shared/memory/plan.ts'
import type { KeyRing } from '../../shared/memory/reports.ts'
import { call } from '../bridge/client.ts'

/** Absent until it is first needed. */
export const useKeyRing = create<{ ring?: KeyRing }>(() => ({}))

async function kept(request: Promise<KeyRing>): Promise<KeyRing> {
  const ring = await request
  useKeyRing.setState({ ring })
  return ring
}

export const loadKeys = () => kept(call('keys.list', {}))

export const storeKeys = (name: string, keys: string[]) => kept(call('keys.store', { name, keys }))

/** A stored file of the same name keeps its keys: they may be the only way into a card. */
export async function addKeys(name: string, keys: string[]): Promise<void> {
  const held = (await loadKeys()).files.find((file) => file.name === name)?.keys ?? []
  await storeKeys(name, [...new Set([...held, ...keys])])
}

export const rememberKeys = (remembers: boolean, dump?: Dump) =>
  kept(call('keys.remember', { remembers, dump: (remembers && dump) || null }))

export const forgetKeys = (uid: string | null) => kept(call('keys.forget', { uid }))

/** The keys that these steps give a Classic, and that a later reading would not try. `left` is the card after them. */
export function useUnkeptKeys(left: Dump, steps: Step[]): string[] {
  const ring = useKeyRing((state) => state.ring)
  if (familyOf(left) !== 'classic') return []
  const remembered = ring?.remembers && left.uid ? keysIn(left.image) : []
  const isKept = (key: string) =>
    [DEFAULT_KEYS, remembered, ...(ring?.files ?? []).map(({ keys }) => keys)].some((keys) => keys.includes(key))
  const changed = steps
    .filter(({ kind }) => kind === 'guarded')
    .flatMap(({ before, after }) =>
      [TRAILER.A, TRAILER.B].filter((key) => hexAt(after, key) !== hexAt(before, key)).map((key) => hexAt(after, key)),
    )
  return [...new Set(changed)].filter((key) => !isKept(key))
}
