export interface Action {
  /** For the desktop app's menu. */
  id?: string
  title: string
  /** Such as "Mod+K", where Mod is Command on macOS and Ctrl elsewhere. */
  shortcut?: string
  run(): unknown
}

export const when = (condition: unknown, title: string, run: () => unknown): Action[] =>
  condition ? [{ title, run }] : []
