import { inspect } from '../inspector/store.ts'
import { entrySubject } from '../inspector/subjects.ts'
import { attempt } from '../ui/notices.tsx'
import { foldLog } from './fold.ts'
import { LOG_TABLE_ID } from './log-table.tsx'
import { indexOfId, NO_FILTER, type Row } from './rows.ts'
import { LIVE, useSources } from './sources.ts'
import { fetchLog, setFilter, showSource, useLog } from './store.ts'

export function liveEntry(id: number): Row | undefined {
  const { rows } = useSources.getState().live
  return rows[indexOfId(rows, id)]
}

/** Selects a line of the live log, and brings it into view. False if it has been cleared or dropped. */
export async function showEntry(id: number): Promise<boolean> {
  if (!liveEntry(id)) await attempt(fetchLog())
  const row = liveEntry(id)
  if (!row) return false
  foldLog(false)
  showSource(LIVE)
  if (indexOfId(useLog.getState().shown, id) < 0) setFilter(NO_FILTER)
  useLog.setState({ selection: { anchor: id, cursor: id }, isSought: true })
  inspect(entrySubject(row))
  // A link in the inspector has just gone, and taken the focus with it.
  setTimeout(() => document.activeElement === document.body && document.getElementById(LOG_TABLE_ID)?.focus())
  return true
}
