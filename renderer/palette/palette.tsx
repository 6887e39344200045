import { Command } from 'cmdk'
import { useEffect } from 'react'
import { showDialog, useApp } from '../app/store.ts'
import { pinSelection } from '../readers/store.ts'
import { Dialog } from '../ui/dialog.tsx'
import { currentActions, shortcutLabel } from './actions.ts'

/** Every typed word must be there. Fuzzy matching would offer "Cold reset" for almost anything. */
const score = (title: string, search: string) =>
  Number(
    search
      .toLowerCase()
      .split(/\s+/)
      .every((word) => title.toLowerCase().includes(word)),
  )

export function Palette() {
  const isOpen = useApp((state) => state.dialog === 'palette')
  // Its actions are for the reader that is selected as it opens.
  useEffect(() => void (isOpen && pinSelection()), [isOpen])
  if (!isOpen) return null
  return (
    <Dialog bare title="Command palette" onClose={() => showDialog(null)}>
      <Command label="Search the commands" filter={score} vimBindings={false} loop>
        <Command.Input placeholder="What do you want to do?" className="h-11 w-full border-b px-4 outline-none" />
        <Command.List className="max-h-90 scroll-py-8 overflow-y-auto p-1.5">
          <Command.Empty className="p-6 text-center text-sm text-muted">
            No command has those words. Try fewer.
          </Command.Empty>
          {Object.entries(currentActions()).map(([group, actions]) => (
            <Command.Group key={group} heading={<span className="caption block px-2.5 pt-2 pb-1">{group}</span>}>
              {actions
                .filter(({ id }) => id !== 'palette')
                .map(({ title, shortcut, run }) => (
                  <Command.Item
                    key={title}
                    value={title}
                    onSelect={() => {
                      showDialog(null)
                      run()
                    }}
                    className="flex cursor-default items-center justify-between gap-3 rounded-md px-2.5 py-1 aria-selected:bg-chosen"
                  >
                    <span className="truncate">{title}</span>
                    {shortcut && <kbd className="font-sans text-xs text-muted">{shortcutLabel(shortcut)}</kbd>}
                  </Command.Item>
                ))}
            </Command.Group>
          ))}
        </Command.List>
      </Command>
    </Dialog>
  )
}
