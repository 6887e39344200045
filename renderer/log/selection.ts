import { count } from '../../shared/text.ts'
import { useApp } from '../app/store.ts'
import { copy } from '../ui/clipboard.ts'
import { type Row, rowText } from './rows.ts'
import { isSelected, shownSource, useLog } from './store.ts'

/** The selected lines of the log that is in view, but none that the filter hides. */
export function selectedEntries(): Row[] {
  const { shown, selection } = useLog.getState()
  return selection ? shown.filter((row) => isSelected(row, selection)) : []
}

export const SCOPES = {
  all: () => shownSource().rows,
  shown: () => useLog.getState().shown,
  selected: selectedEntries,
}

export type Scope = keyof typeof SCOPES

export function copyLog(scope: Scope): void {
  const rows = SCOPES[scope]()
  const { reveal } = useApp.getState()
  copy(rows.map((row) => rowText(row, reveal)).join('\n'), count(rows.length, 'line'))
}
