import { ChevronsDownUp, ChevronsUpDown, Ellipsis, Telescope } from 'lucide-react'
import type { KeyboardEvent } from 'react'
import { count, grouped } from '../../shared/text.ts'
import { useApp } from '../app/store.ts'
import { shortcutLabel } from '../palette/actions.ts'
import { useSelectedReader } from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { Menu } from '../ui/menu.tsx'
import { cardActions } from './actions.ts'
import { type Item, select } from './items.ts'
import { explore } from './run.ts'
import { holds, toggleSummary, useExplorer, useShownDesk } from './store.ts'
import { focusSoon, isSearching, SEARCH_ID, setAllOpen, setQuery, TREE_ID, useView } from './view.ts'

function Search({ matches, size }: { matches: Item[]; size: string }) {
  const view = useView()
  const at = matches.findIndex(({ key }) => key === view.cursor.key)

  function onKeyDown(event: KeyboardEvent) {
    if (event.key === 'Enter') {
      const next = matches.at(event.shiftKey ? Math.max(at, 0) - 1 : (at + 1) % matches.length)
      if (next) select(next)
    } else if (event.key === 'ArrowDown') focusSoon(TREE_ID)
    else if (event.key === 'Escape') {
      setQuery('')
      focusSoon(TREE_ID)
    } else return
    event.preventDefault()
  }

  const found = at < 0 ? count(matches.length, 'match', 'matches') : `${grouped(at + 1)} of ${grouped(matches.length)}`
  return (
    <>
      <input
        id={SEARCH_ID}
        type="search"
        aria-label="Search the card"
        placeholder="Words, tags or bytes"
        spellCheck={false}
        value={view.query}
        onChange={({ target }) => setQuery(target.value)}
        onKeyDown={onKeyDown}
        className="control h-6 w-40 shrink-0 text-ellipsis @2xl:w-56"
      />
      <span role="status" className="ml-1 min-w-0 flex-1 truncate text-xs text-muted tabular-nums">
        {isSearching(view) ? found : size}
      </span>
    </>
  )
}

export function Toolbar({ matches, applications }: { matches: Item[]; applications: number }) {
  const reader = useSelectedReader()
  const { job, reading } = useShownDesk()
  const showsSummary = useExplorer((state) => state.showsSummary)
  // The menu says whether an export is masked.
  useApp((state) => state.reveal)
  return (
    <div className="flex h-9 shrink-0 items-center gap-1 border-b pr-2 pl-3.5">
      <Search
        matches={matches}
        size={job || holds(reader, reading) ? count(applications, 'application') : 'An earlier card'}
      />
      <span className="flex text-muted">
        <Button look="quiet" icon={ChevronsUpDown} title="Expand all" onClick={() => setAllOpen(true)} />
        <Button look="quiet" icon={ChevronsDownUp} title="Collapse all" onClick={() => setAllOpen(false)} />
        <Button look="quiet" className="ml-1" aria-pressed={showsSummary} onClick={toggleSummary}>
          Summary
        </Button>
      </span>
      <Button
        look="quiet"
        icon={Telescope}
        title={`Explore the card in the reader (${shortcutLabel('Mod+E')})`}
        disabled={!reader?.card?.atr}
        aria-disabled={Boolean(job)}
        onClick={() => reader && explore(reader)}
      >
        Explore
      </Button>
      <Menu
        button={<Button look="quiet" icon={Ellipsis} title="Export, and more" disabled={Boolean(job)} />}
        items={cardActions().map(({ title, run }) => ({ label: title, run }))}
      />
    </div>
  )
}
