import type { LogEntry } from '../../shared/log.ts'
import { scriptFromLog } from '../../shared/script/from-log.ts'
import { editorText } from '../../shared/script/workbench.ts'
import { useApp } from '../app/store.ts'
import { addDoc, showDoc, useScripts } from './store.ts'

/** Among the open scripts, one with no file is known by its name alone. */
function freeName(name: string): string {
  const taken = new Set(useScripts.getState().docs.map((doc) => doc.name))
  let free = name
  for (let number = 2; taken.has(free); number++) free = name.replace(/(\.\w+)?$/, ` ${number}$1`)
  return free
}

/** Shows text as a new, unsaved script. Throws if the editor cannot hold it. */
export function openScriptText(name: string, text: string): void {
  showDoc(addDoc({ name: freeName(name), path: null, text: editorText(name, text), saved: '', version: null }))
}

export const newScript = (): void => openScriptText('Untitled.apdu', '')

/** The commands, with their replies as expectations. */
export async function openLogAsScript(name: string, entries: LogEntry[]): Promise<void> {
  openScriptText(name, scriptFromLog(entries, { reveal: useApp.getState().reveal }))
}
