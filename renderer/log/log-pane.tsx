import { ChevronDown, ChevronUp, Copy, Trash2 } from 'lucide-react'
import { count, grouped } from '../../shared/text.ts'
import { PathDialog } from '../files/path-dialog.tsx'
import { Button } from '../ui/button.tsx'
import { EmptyState } from '../ui/empty-state.tsx'
import { foldLog, useLogFold } from './fold.ts'
import { LogTable } from './log-table.tsx'
import { type Filter, KINDS, NO_FILTER } from './rows.ts'
import { clearLog, copyLog, setFilter, useLog } from './store.ts'

export const LOG_SEARCH_ID = 'log-search'

export function LogPane() {
  const { filter, shown, total, dropped, readers } = useLog()
  const { isFolded } = useLogFold()
  const size = shown.length === total ? count(total, 'line') : `${grouped(shown.length)} of ${grouped(total)}`
  return (
    <section aria-label="Log" className="@container flex h-full flex-col">
      <div className="flex h-9 shrink-0 items-center gap-1.5 bg-panel pr-1.5 pl-4">
        <h2 className="caption mr-1">Log</h2>
        <input
          id={LOG_SEARCH_ID}
          type="search"
          aria-label="Search the log"
          placeholder="Words or bytes"
          spellCheck={false}
          value={filter.search}
          onChange={({ target }) => setFilter({ search: target.value })}
          className="control h-6 max-w-56 flex-1"
        />
        <select
          aria-label="Show"
          value={filter.kind}
          onChange={({ target }) => setFilter({ kind: target.value as Filter['kind'] })}
          className="control h-6 shrink-0 px-1"
        >
          {Object.entries(KINDS).map(([kind, title]) => (
            <option key={kind} value={kind}>
              {title}
            </option>
          ))}
        </select>
        <select
          aria-label="Reader"
          value={filter.reader}
          onChange={({ target }) => setFilter({ reader: target.value })}
          className="control h-6 w-24 shrink-0 truncate px-1 @2xl:w-36"
        >
          <option value="">All readers</option>
          {Object.entries(readers).map(([key, { name }]) => (
            <option key={key} value={key}>
              {name}
            </option>
          ))}
        </select>
        <span data-testid="log-size" className="ml-auto text-xs whitespace-nowrap text-muted tabular-nums">
          {size}
          {dropped > 0 && `, ${grouped(dropped)} older dropped`}
        </span>
        <span className="flex text-muted">
          <Button
            look="quiet"
            icon={Copy}
            title="Copy the lines shown"
            disabled={shown.length === 0}
            onClick={() => copyLog('shown')}
          />
          <Button look="quiet" icon={Trash2} title="Clear the log" disabled={total === 0} onClick={clearLog} />
          <Button
            look="quiet"
            icon={isFolded ? ChevronUp : ChevronDown}
            title={isFolded ? 'Expand the log' : 'Collapse the log'}
            onClick={() => foldLog(!isFolded)}
          />
        </span>
      </div>
      <div className="min-h-0 flex-1 border-t" hidden={isFolded}>
        {isFolded ? null : shown.length > 0 ? (
          <LogTable />
        ) : total > 0 ? (
          <EmptyState title="No line matches" text="Every word must match, and masked bytes never do.">
            <Button onClick={() => setFilter(NO_FILTER)}>Show everything</Button>
          </EmptyState>
        ) : (
          <EmptyState
            title="The log is empty"
            text="Every exchange with a card appears here, exactly as it crossed the wire."
          />
        )}
      </div>
      <PathDialog />
    </section>
  )
}
