import { ChevronDown, CreditCard, Ellipsis, FileText, ScanLine } from 'lucide-react'
import { readerKey } from '../../shared/readers.ts'
import { useIdentity } from '../card/identity.ts'
import { useSelectedReader } from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { Menu, MenuChoice } from '../ui/menu.tsx'
import { attempt } from '../ui/notices.tsx'
import { Segmented } from '../ui/segmented.tsx'
import { docActions, readAndShow } from './actions.ts'
import { labelOf } from './bench.ts'
import { openDump } from './files.ts'
import { useCursor } from './map/cursor.ts'
import { type Doc, docWith, isEdited, showBackups, showDoc, showKeys, showView, useMemory, VIEWS } from './store.ts'
import { viewOf } from './view.ts'

function DocMenu({ doc }: { doc?: Doc }) {
  const docs = useMemory((state) => state.docs)
  const reader = useSelectedReader()
  // A card that is put back is known again by its UID.
  useIdentity(reader)
  const own = reader ? readerKey(reader) : 'none'
  const choices: Record<string, { label: string; hint: string }> = {
    [own]: { label: 'Card in the selected reader', hint: 'Not read yet' },
  }
  for (const each of docs) {
    const hint = [viewOf(each.draft).title, each.base.uid, isEdited(each) && 'edited'].filter(Boolean).join(', ')
    choices[each.id] = { label: labelOf(each), hint }
  }
  const chip = doc && viewOf(doc.draft).title.replace(/.*, probably/, 'Probably')
  const name = !doc ? 'Card in the reader' : doc.reader ? chip : doc.name
  const button = (
    <Button
      look="quiet"
      icon={doc && !doc.reader ? FileText : CreditCard}
      title="Open dumps"
      className="min-w-0 shrink!"
    >
      <span className="sr-only">Dump:</span>
      <span className="truncate font-medium">{name}</span>
      <ChevronDown aria-hidden className="size-3 shrink-0 text-muted" />
    </Button>
  )
  const items = [
    { label: 'Open a dump…', run: () => attempt(openDump()) },
    { label: 'Open a backup…', run: showBackups },
  ]
  return (
    <Menu align="start" button={button} items={items}>
      <MenuChoice title="Dumps" value={doc?.id ?? own} choices={choices} onChange={(id) => showDoc(docWith(id))} />
    </Menu>
  )
}

function ActionMenu({ doc }: { doc: Doc }) {
  // One of the actions is for the row at the cursor.
  useCursor((cursor) => cursor.at)
  return (
    <Menu
      button={<Button look="quiet" icon={Ellipsis} title="Export, and more" />}
      items={docActions(doc).map(({ title, run }) => ({ label: title, run }))}
    />
  )
}

export function Toolbar({ doc, isBusy }: { doc?: Doc; isBusy: boolean }) {
  const view = useMemory((state) => state.view)
  const reader = useSelectedReader()
  const warnings = doc ? viewOf(doc.draft).warnings.length : 0
  return (
    <div className="flex h-9 shrink-0 items-center gap-1 border-b px-2" inert={isBusy}>
      <DocMenu doc={doc} />
      <span className="flex-1" />
      {doc ? (
        <>
          <Segmented
            label="Page of the memory"
            value={view}
            choices={{ ...VIEWS, facts: warnings > 0 ? `Facts (${warnings})` : VIEWS.facts }}
            onChange={showView}
          />
          {doc.reader && (
            <Button
              look="quiet"
              icon={ScanLine}
              title="Read the card again. Your edits are kept."
              disabled={!reader?.card}
              onClick={() => reader && readAndShow(reader)}
            >
              Read
            </Button>
          )}
          <ActionMenu doc={doc} />
        </>
      ) : (
        <Button look="quiet" className="text-muted" onClick={showKeys}>
          Keys…
        </Button>
      )}
    </div>
  )
}
