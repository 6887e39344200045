import type { FamilyId } from '../../shared/memory/chips.ts'
import { familyOf } from '../../shared/memory/dump.ts'
import { wiped } from '../../shared/memory/edits.ts'
import type { ReaderInfo } from '../../shared/readers.ts'
import { showTab, useApp } from '../app/store.ts'
import { type Action, when } from '../palette/action.ts'
import { selectedReader } from '../readers/store.ts'
import { attempt } from '../ui/notices.tsx'
import { benchOf } from './bench.ts'
import { readCard, writeFileToCard } from './card.ts'
import { redo, revert, tryEdit, undo } from './draft.ts'
import { keepCopy, openDump, simulate } from './files.ts'
import { cursorIn } from './map/cursor.ts'
import { protectionEditor, rowEditor } from './map/editing.ts'
import {
  closeDoc,
  type Doc,
  isEdited,
  openDialog,
  showBackups,
  showDoc,
  showKeys,
  shownDoc,
  showReading,
  showView,
  useMemory,
  VIEWS,
  type View,
} from './store.ts'
import { rowAt, viewOf } from './view.ts'

const READING_TITLES: Partial<Record<FamilyId, string>> = {
  ultralight: 'Chip and password…',
  classic: 'Chip and sectors…',
}

export function readAndShow(reader: ReaderInfo, sectors?: number[]): void {
  showDoc()
  void readCard(reader, undefined, false, sectors)
}

/** Also the tab's own menu. */
export function docActions(doc: Doc): Action[] {
  const row = rowAt(viewOf(doc.draft), cursorIn(doc).at)
  const editor = protectionEditor(doc) ?? (row && rowEditor(doc, row))
  return [
    { title: 'Export…', run: () => openDialog(doc, { kind: 'export' }) },
    { title: 'Insert as a simulated card', run: () => attempt(simulate(doc)) },
    ...when(doc.reader, 'Keep a copy to compare with', () => keepCopy(doc)),
    ...(editor ? [editor] : []),
    { title: 'Take the contents of another dump…', run: () => openDialog(doc, { kind: 'take' }) },
    { title: 'Wipe the draft to the factory state', run: () => tryEdit(doc, wiped) },
    ...when(isEdited(doc), 'Revert all edits', () => revert(doc)),
    ...when(doc.reader, READING_TITLES[familyOf(doc.base)] ?? 'Name the chip…', showReading),
    { title: 'MIFARE Classic keys…', run: showKeys },
    { title: 'Close this dump', run: () => closeDoc(doc) },
  ]
}

function shownActions(doc: Doc, reader?: ReaderInfo): Action[] {
  return [
    ...when(doc.reader && isEdited(doc), 'Review and write the edits…', () => openDialog(doc, { kind: 'review' })),
    ...when(!doc.reader && reader?.card, 'Write this dump to the card…', () => {
      if (reader) void attempt(writeFileToCard(doc, reader))
    }),
    ...when(doc.past.length, 'Undo the last edit', () => undo(doc)),
    ...when(doc.future.length, 'Redo the edit', () => redo(doc)),
    ...Object.entries(VIEWS).map(([view, title]) => ({
      title: `Show the memory's page: ${title}`,
      run: () => showView(view as View),
    })),
    ...docActions(doc).filter(({ run }) => run !== showKeys),
  ]
}

export function memoryActions(): Action[] {
  const [reader, doc] = [selectedReader(), shownDoc()]
  const isIdle = !benchOf(reader).job
  function keys() {
    showTab('memory')
    showKeys()
  }
  return [
    ...when(reader?.card && isIdle, "Read the card's memory", () => reader && readAndShow(reader)),
    { id: 'memory.open', title: 'Open a dump…', shortcut: 'Mod+O', run: () => attempt(openDump()) },
    { title: 'Open a backup…', run: showBackups },
    { title: 'MIFARE Classic keys…', run: keys },
    ...useMemory.getState().docs.map((each) => ({ title: `Show the dump: ${each.name}`, run: () => showDoc(each) })),
    ...(doc && isIdle && useApp.getState().tab === 'memory' ? shownActions(doc, reader) : []),
  ]
}
