import { File, Folder } from 'lucide-react'
import { type MouseEvent, useEffect, useRef } from 'react'
import { grouped } from '../../shared/text.ts'
import type { FolderListing } from '../../shared/trace/requests.ts'

export const FOLDER_LIST_ID = 'folder-list'

export const optionId = (index: number): string => `folder-entry-${index}`

interface FolderListProps {
  listing?: FolderListing
  /** The index of the entry that the path field names, or -1. */
  chosen: number
  isFiltered: boolean
  onPoint(name: string): void
  onOpen(name: string): void
}

/** The focus stays in the path field, whose arrow keys move in this list. */
export function FolderList({ listing, chosen, isFiltered, onPoint, onOpen }: FolderListProps) {
  const list = useRef<HTMLDivElement>(null)
  useEffect(() => void list.current?.children[chosen]?.scrollIntoView({ block: 'nearest' }), [chosen])
  const { entries = [], omitted = 0 } = listing ?? {}
  const point = (event: MouseEvent, name: string) => {
    event.preventDefault()
    onPoint(name)
  }
  return (
    <div className="flex h-64 min-h-24 flex-col rounded-md border bg-page text-sm">
      <div
        ref={list}
        id={FOLDER_LIST_ID}
        role="listbox"
        aria-label="Files"
        className="overflow-y-auto p-1 empty:hidden"
      >
        {entries.map(({ name, isFolder }, index) => {
          const Icon = isFolder ? Folder : File
          return (
            <div
              key={name}
              id={optionId(index)}
              role="option"
              tabIndex={-1}
              aria-selected={index === chosen}
              onMouseDown={(event) => point(event, name)}
              onDoubleClick={() => onOpen(name)}
              className="flex h-6 cursor-default items-center gap-2 rounded px-2 select-none hover:bg-hover aria-selected:bg-chosen"
            >
              <Icon aria-hidden className={`size-3.5 shrink-0 ${isFolder ? 'text-accent' : 'text-muted'}`} />
              <span className="truncate">{name}</span>
              {isFolder && <span className="sr-only">, folder</span>}
            </div>
          )
        })}
      </div>
      {listing && entries.length === 0 && (
        <p className="m-auto px-4 text-center text-muted">
          {isFiltered ? 'No file of this kind is here.' : 'This folder is empty.'} Go up, or type a path.
        </p>
      )}
      {omitted > 0 && (
        <p className="border-t px-3 py-1 text-muted">{grouped(omitted)} more are not listed. Type the name of one.</p>
      )}
    </div>
  )
}
