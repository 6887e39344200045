import { count, grouped } from '../../shared/text.ts'
import { type Filter, KINDS } from './rows.ts'
import { setFilter, useLog, useShownSource } from './store.ts'

export const LOG_SEARCH_ID = 'log-search'

export function Filters() {
  const { filter, shown } = useLog()
  const { rows, dropped, readers, file } = useShownSource()
  const size =
    shown.length === rows.length ? count(rows.length, 'line') : `${grouped(shown.length)} of ${grouped(rows.length)}`
  const loss = dropped > 0 ? `, ${grouped(dropped)} older dropped` : ''
  return (
    <>
      <input
        id={LOG_SEARCH_ID}
        type="search"
        aria-label="Search the log"
        placeholder="Words or bytes"
        spellCheck={false}
        value={filter.search}
        onChange={({ target }) => setFilter({ search: target.value })}
        className="control h-6 max-w-56 min-w-20 flex-1 text-ellipsis"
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
        hidden={Boolean(file) && Object.keys(readers).length === 0}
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
      <span data-testid="log-size" title={size + loss} className="ml-auto truncate text-xs text-muted tabular-nums">
        {size + loss}
      </span>
    </>
  )
}
