import { utf8 } from '../../../shared/bytes.ts'
import { CardscopeError, toProblem } from '../../../shared/errors.ts'
import type { Span } from '../../../shared/field.ts'
import { fromHex, MASK, parseHex, shownCharacter, spaced } from '../../../shared/hex.ts'
import { sectorOf } from '../../../shared/memory/classic/geometry.ts'
import { familyOf } from '../../../shared/memory/dump.ts'
import type { Row } from '../../../shared/memory/family.ts'
import { byteCount, type Image, patched, UNKNOWN } from '../../../shared/memory/image.ts'
import { type PageKind, pageKind, secretName, secretSpan } from '../../../shared/memory/ultralight/protection.ts'
import { capitalised, count } from '../../../shared/text.ts'
import { useApp } from '../../app/store.ts'
import { copy } from '../../ui/clipboard.ts'
import { copyItems } from '../../ui/copy-menu.tsx'
import type { MenuItem } from '../../ui/menu.tsx'
import { notify } from '../../ui/notices.tsx'
import { revertSpan, tryEdit } from '../draft.ts'
import { type Doc, openDialog } from '../store.ts'
import { rowAt, shownPairs, viewOf } from '../view.ts'
import { cursorIn, moveTo, selectionOf } from './cursor.ts'

const refusal = (message: string, advice?: string) => new CardscopeError('bad-request', message, advice)

/** Bytes never run on from the user's memory into keys or locks, unless those are selected too. */
function withBytes(doc: Doc, selection: Span, bytes: Uint8Array): Image {
  const { offset } = selection
  const end = offset + bytes.length
  if (end > byteCount(doc.draft.image)) throw refusal(`${count(bytes.length, 'byte')} run past the end of the memory.`)
  const rows = viewOf(doc.draft).rows.filter((row) => row.offset < end && row.offset + row.length > offset)
  const fixed = rows.find(({ kind }) => kind === 'fixed')
  if (fixed) throw refusal(`${capitalised(fixed.name)} is set by the maker, and cannot be edited.`)
  const stranger = rows.find((row) => row.kind !== rows[0]?.kind && row.offset >= offset + selection.length)
  if (stranger) {
    throw refusal(
      `${count(bytes.length, 'byte')} would run into ${stranger.name}, which holds another kind of data.`,
      'Select all the bytes that they are meant to replace.',
    )
  }
  return patched(doc.draft.image, offset, bytes)
}

/** Where typing goes on: past any trailer, so that a long text never becomes a key. */
function nextPlace(doc: Doc, last: number): number {
  const view = viewOf(doc.draft)
  if (rowAt(view, last)?.kind !== 'data') return last + 1
  const next = view.rows.find(({ kind, offset, length }) => kind === 'data' && offset + length > last + 1)
  return next ? Math.max(next.offset, last + 1) : last
}

function put(doc: Doc, bytes: () => Uint8Array): void {
  const selection = selectionOf(cursorIn(doc))
  moveTo(doc, selection.offset)
  tryEdit(doc, () => {
    const given = bytes()
    const image = withBytes(doc, selection, given)
    if (given.length > 0) moveTo(doc, nextPlace(doc, selection.offset + given.length - 1))
    return image
  })
}

export function type(doc: Doc, character: string): void {
  const cursor = cursorIn(doc)
  if (cursor.column === 'text') put(doc, () => utf8(character))
  else if (!/^[0-9a-f]$/i.test(character)) return
  else if (cursor.digit) put(doc, () => fromHex(cursor.digit + character))
  else moveTo(doc, selectionOf(cursor).offset, { digit: character.toUpperCase() })
}

export const paste = (doc: Doc, text: string): void =>
  put(doc, () => (cursorIn(doc).column === 'text' ? utf8(text) : parseHex(text)))

const selectedPairs = (doc: Doc) => shownPairs(doc, selectionOf(cursorIn(doc)), useApp.getState().reveal)

function copyText(doc: Doc): void {
  const selected = selectedPairs(doc)
  // Pasted back, the asterisks would become a key that nobody has seen.
  if (selected.includes(MASK) || selected.includes(UNKNOWN))
    notify(toProblem(refusal('Masked or unknown bytes cannot be copied as text.')))
  else copy(selected.map(shownCharacter).join(''), 'the selection')
}

export const copySelection = (doc: Doc): void =>
  cursorIn(doc).column === 'text' ? copyText(doc) : copy(spaced(selectedPairs(doc).join('')), 'the selection')

type Editor = { title: string; run(): void }

const PROTECTION_PAGES: PageKind[] = ['config0', 'config1', 'password', 'pack', 'auth0', 'auth1', 'key']

export const protectionEditor = (doc: Doc): Editor | undefined =>
  secretSpan(doc.draft) && {
    title: `Protect the tag with a ${secretName(doc.draft)}…`,
    run: () => openDialog(doc, { kind: 'protect' }),
  }

/** The form for a row, if it has one. */
export function rowEditor(doc: Doc, { kind, address }: Row): Editor | undefined {
  const family = familyOf(doc.draft)
  if (family === 'ultralight' && PROTECTION_PAGES.includes(pageKind(doc.draft, address))) return protectionEditor(doc)
  if (family !== 'classic' || kind === 'fixed') return undefined
  const sector = sectorOf(address)
  return kind === 'guarded'
    ? {
        title: `Edit the keys and access of sector ${sector}…`,
        run: () => openDialog(doc, { kind: 'trailer', sector }),
      }
    : { title: `Edit block ${address} as a value…`, run: () => openDialog(doc, { kind: 'value', block: address }) }
}

export function selectionItems(doc: Doc, row?: Row): MenuItem[] {
  const selection = selectionOf(cursorIn(doc))
  const editor = row && rowEditor(doc, row)
  return [
    ...(editor ? [{ label: editor.title, run: editor.run }] : []),
    ...copyItems('the selection', selectedPairs(doc).join('')),
    { label: 'Copy the selection as text', run: () => copyText(doc) },
    { label: 'Fill the selection with zeros', run: () => put(doc, () => new Uint8Array(selection.length)) },
    { label: 'Revert the selection', run: () => revertSpan(doc, selection) },
  ]
}
