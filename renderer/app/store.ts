import { create } from 'zustand'
import type { AtrListInfo } from '../../shared/contract.ts'
import type { Settings } from '../../shared/settings.ts'
import { call } from '../bridge/client.ts'
import { attempt } from '../ui/notices.tsx'

export const TABS = {
  card: 'Card',
  console: 'Console',
  explorer: 'Explorer',
  memory: 'Memory',
  scripts: 'Scripts',
  decode: 'Decode',
  reader: 'Reader',
} as const
export type Tab = keyof typeof TABS

interface AppState {
  connection: 'connecting' | 'connected' | 'lost'
  /** Absent until the service has answered. */
  settings?: Settings
  version: string
  atrList: AtrListInfo
  tab: Tab
  dialog: 'palette' | 'settings' | 'doctor' | 'script-inputs' | null
  /** Show PINs, keys and card numbers. Never stored: each start masks them again. */
  reveal: boolean
}

export const useApp = create<AppState>(() => ({
  connection: 'connecting',
  version: '',
  atrList: { path: null, size: 0 },
  tab: 'card',
  dialog: null,
  reveal: false,
}))

export const showTab = (tab: Tab): void => useApp.setState({ tab })

export const showDialog = (dialog: AppState['dialog']): void => useApp.setState({ dialog })

export const toggleReveal = (): void => useApp.setState(({ reveal }) => ({ reveal: !reveal }))

export function setTheme(theme: Settings['theme']): void {
  useApp.setState(({ settings }) => ({ settings: settings && { ...settings, theme } }))
  void attempt(call('settings.update', { theme }))
}
