import { ArrowUp, House } from 'lucide-react'
import { type KeyboardEvent, useEffect, useRef, useState } from 'react'
import { CardscopeError, type Problem, toProblem } from '../../shared/errors.ts'
import type { FolderListing, PathWish } from '../../shared/trace/requests.ts'
import { call } from '../bridge/client.ts'
import { ask } from '../reader/question.tsx'
import { Button } from '../ui/button.tsx'
import { Callout } from '../ui/callout.tsx'
import { Checkbox } from '../ui/checkbox.tsx'
import { Dialog } from '../ui/dialog.tsx'
import { usePathDialog } from './choose-path.ts'
import { FOLDER_LIST_ID, FolderList, optionId } from './folder-list.tsx'

const STEPS: Record<string, number> = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10 }

const mayReplace = (name: string) =>
  ask({ title: `Replace ${name}?`, yes: 'Replace', isGrave: true, risks: [], note: 'What it holds now will be lost.' })

function Browser({ mode, title, extensions, start, name = '', answer }: PathWish & { answer(path?: string): void }) {
  const [listing, setListing] = useState<FolderListing>()
  const [typed, setTyped] = useState(name)
  const [showsAll, setShowsAll] = useState(false)
  const [problem, setProblem] = useState<Problem>()
  const field = useRef<HTMLInputElement>(null)
  /** A name for saving stays while the user looks for its folder. */
  const ownName = useRef(name)

  const list = (path: string, all = showsAll) =>
    call('files.list', { path, from: listing?.folder ?? '', extensions: all ? [] : extensions })

  function step(work: Promise<unknown>) {
    setProblem(undefined)
    work.catch((error) => setProblem(toProblem(error)))
  }

  async function enter(path: string): Promise<void> {
    const found = await list(path)
    const { file } = found
    if (!file) {
      setListing(found)
      setTyped(ownName.current)
      return field.current?.focus()
    }
    if (mode === 'open' && !file.exists) {
      throw new CardscopeError('bad-file', `There is no file ${file.path}.`, 'Check its name, or choose one above.')
    }
    if (!file.exists && !file.name.includes('.') && extensions[0]) return enter(file.path + extensions[0])
    if (mode === 'open' || !file.exists || (await mayReplace(file.name))) answer(file.path)
  }

  useEffect(() => {
    // The folder of last time may be gone.
    const first = list(start ?? '').catch(() => list(''))
    step(first.then(setListing))
    // After the dialog has given the focus to its first button.
    setTimeout(() => {
      field.current?.focus()
      if (field.current?.value === name) field.current.setSelectionRange(0, name.replace(/\.\w+$/, '').length)
    })
  }, [])

  const entries = listing?.entries ?? []
  const chosen = entries.findIndex((entry) => entry.name === typed)
  function onKeyDown(event: KeyboardEvent) {
    const by = STEPS[event.key]
    if (event.altKey && event.key === 'ArrowUp') step(enter('..'))
    else if (by) setTyped(entries[Math.max(0, Math.min(entries.length - 1, chosen + by))]?.name ?? typed)
    else return
    event.preventDefault()
  }

  return (
    <Dialog tall firm title={title} onClose={() => answer()}>
      <form
        className="flex min-h-0 flex-col gap-2"
        onSubmit={(event) => {
          event.preventDefault()
          step(enter(chosen < 0 ? typed.trim() : typed))
        }}
      >
        <div className="flex items-center gap-0.5">
          <Button look="quiet" icon={ArrowUp} title="Up" disabled={listing?.isRoot} onClick={() => step(enter('..'))} />
          <Button look="quiet" icon={House} title="Home folder" onClick={() => step(enter('~'))} />
          {/* Cut at the front: paths differ at their end. */}
          <p role="status" dir="rtl" title={listing?.folder} className="ml-1 truncate text-sm font-medium">
            <bdi dir="ltr">{listing?.folder}</bdi>
          </p>
        </div>
        <FolderList
          key={listing?.folder}
          listing={listing}
          chosen={chosen}
          isFiltered={!showsAll && extensions.length > 0}
          onPoint={setTyped}
          onOpen={(path) => step(enter(path))}
        />
        <input
          ref={field}
          role="combobox"
          aria-label="Name or path"
          aria-expanded
          aria-controls={FOLDER_LIST_ID}
          aria-activedescendant={chosen < 0 ? undefined : optionId(chosen)}
          placeholder="A name, or a path on the machine that runs Cardscope"
          spellCheck={false}
          autoComplete="off"
          value={typed}
          onChange={({ target: { value } }) => {
            setTyped(value)
            if (mode === 'save' && /^[^/\\]+\.\w+$/.test(value)) ownName.current = value
          }}
          onKeyDown={onKeyDown}
          className="control shrink-0"
        />
        {problem && <Callout tone="error" {...problem} />}
        <div className="mt-1 flex items-center gap-2">
          {extensions.length > 0 && (
            <Checkbox
              label={`All files, not only ${extensions.join(', ')}`}
              checked={showsAll}
              onChange={(all) => {
                setShowsAll(all)
                step(list('', all).then(setListing))
              }}
            />
          )}
          <Button className="ml-auto" onClick={() => answer()}>
            Cancel
          </Button>
          <Button look="primary" type="submit" disabled={!typed.trim()}>
            {mode === 'open' || entries[chosen]?.isFolder ? 'Open' : 'Save'}
          </Button>
        </div>
      </form>
    </Dialog>
  )
}

/** Stands in for the system's file dialog where the page runs in a browser. */
export function PathDialog() {
  const open = usePathDialog((state) => state.open)
  return open ? <Browser key={open.id} {...open} /> : null
}
