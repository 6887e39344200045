import type { Row } from './rows.ts'
import { isSelected, useLog } from './store.ts'

/** The selected lines of the log that is in view, but none that the filter hides. */
export function selectedEntries(): Row[] {
  const { shown, selection } = useLog.getState()
  return selection ? shown.filter((row) => isSelected(row, selection)) : []
}
