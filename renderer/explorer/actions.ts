import { nodesIn } from '../../shared/explore/types.ts'
import type { ReaderInfo } from '../../shared/readers.ts'
import { visible } from '../../shared/text.ts'
import { showTab, useApp } from '../app/store.ts'
import { type Action, when } from '../palette/action.ts'
import { isReplay } from '../readers/names.ts'
import { selectedReader } from '../readers/store.ts'
import { attempt } from '../ui/notices.tsx'
import { EXPORTS, exportCard, saveAttachment, secrecy } from './export.ts'
import { explore, exploreWithConsent } from './run.ts'
import { holds, type Reading, shownDesk, toggleSummary, useExplorer } from './store.ts'
import { focusSoon, SEARCH_ID, setAllOpen, TREE_ID } from './view.ts'

export function showExplorer(): void {
  showTab('explorer')
  focusSoon(TREE_ID)
}

export function showScan(reader: ReaderInfo): void {
  showTab('explorer')
  useExplorer.setState({ dialog: { kind: 'scan', reader } })
}

/** Opens the PIN dialog for the application with this id. There is none unless its card is there, idle, and no replay. */
export function verifierOf(id: number): (() => void) | undefined {
  const reader = selectedReader()
  const { reading, job } = shownDesk()
  const application = reading?.withPins?.find((each) => each.id === id)
  if (!application || job || !holds(reader, reading) || isReplay(reader)) return undefined
  return () => {
    showTab('explorer')
    useExplorer.setState({ dialog: { kind: 'pin', reader, application } })
  }
}

function pinActions({ withPins = [] }: Reading): Action[] {
  const labels = withPins.map(({ label }) => label)
  return withPins.flatMap(({ id, label }, index) => {
    const run = verifierOf(id)
    const place = labels.indexOf(label) === index ? '' : ` (${index + 1})`
    return run ? { title: `Verify a PIN of ${visible(label)}${place}…`, run } : []
  })
}

/** Also the tab's own menu. */
export function cardActions(): Action[] {
  const reader = selectedReader()
  const { reading, job } = shownDesk()
  if (job) return []
  const scan = when(reader?.card?.atr, 'Scan for files…', () => reader && showScan(reader))
  if (!reading) return scan
  const { found } = reading
  const attachments = [...nodesIn(found.applications)].flatMap(({ attachment }) => attachment ?? [])
  return [
    ...(Object.keys(EXPORTS) as (keyof typeof EXPORTS)[]).map((format) => ({
      title: `Export the card as ${format}, ${secrecy()}`,
      run: () => attempt(exportCard(found, format)),
    })),
    ...(holds(reader, reading)
      ? when(found.withheld.length, 'Read the rest of the card…', () => exploreWithConsent(reader, reading))
      : []),
    ...pinActions(reading),
    ...scan,
    ...[...new Map(attachments.map((each) => [each.name, each])).values()].map((attachment) => ({
      title: `Save ${visible(attachment.name)}`,
      run: () => saveAttachment(attachment),
    })),
  ]
}

function treeActions(): Action[] {
  return [
    { title: "Search the card's tree", run: () => focusSoon(SEARCH_ID) },
    { title: "Expand all of the card's tree", run: () => setAllOpen(true) },
    { title: "Collapse all of the card's tree", run: () => setAllOpen(false) },
    { title: `${useExplorer.getState().showsSummary ? 'Hide' : 'Show'} the card's summary`, run: toggleSummary },
  ]
}

export function explorerActions(): Action[] {
  const reader = selectedReader()
  const run = () => (reader?.card?.atr ? explore(reader) : showTab('explorer'))
  return [
    { id: 'explorer.run', title: 'Explore the card', shortcut: 'Mod+E', run },
    ...cardActions(),
    ...(shownDesk().reading && useApp.getState().tab === 'explorer' ? treeActions() : []),
  ]
}
