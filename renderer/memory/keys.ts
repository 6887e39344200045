import { create } from 'zustand'
import type { Dump } from '../../shared/memory/dump.ts'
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
