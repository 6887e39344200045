import { ChevronDown, Ellipsis, FileCode, Pause, Play, Save, Square, StepForward, Variable } from 'lucide-react'
import type { ReactNode } from 'react'
import { baseName, isExample } from '../../shared/script/workbench.ts'
import { showDialog } from '../app/store.ts'
import { shortcutLabel } from '../palette/actions.ts'
import { Badge } from '../ui/badge.tsx'
import { Button } from '../ui/button.tsx'
import { Menu, MenuChoice, type MenuItem } from '../ui/menu.tsx'
import { attempt } from '../ui/notices.tsx'
import { docActions, KEYS } from './actions.ts'
import { openPath, openScript, save } from './files.ts'
import { newScript } from './open.ts'
import { runScript, stopScript } from './run.ts'
import { isRunning, useRun } from './run-store.ts'
import { type Doc, isEdited, useScripts } from './store.ts'

export function useShelfItems(): Record<'recent' | 'examples', MenuItem[]> {
  const recent = useScripts((state) => state.recent)
  const docs = useScripts((state) => state.docs)
  const examples = useScripts((state) => state.examples)
  const item = (group: string, path: string, label: string, hint: string) => ({
    group,
    label,
    hint,
    run: () => attempt(openPath(path)),
  })
  return {
    recent: recent
      .filter((path) => !docs.some((doc) => doc.path === path))
      .map((path) => item('Recent', path, baseName(path), path)),
    examples: examples.map(({ path, name, about }) => item('Examples', path, about, name)),
  }
}

const whereIs = ({ path }: Doc) => (!path ? 'No file yet' : isExample(path) ? 'An example' : path)

function DocMenu({ doc }: { doc: Doc }) {
  const docs = useScripts((state) => state.docs)
  const { recent, examples } = useShelfItems()
  const choices = Object.fromEntries(
    docs.map((each) => [each.id, { label: each.name, hint: whereIs(each) + (isEdited(each) ? ', unsaved' : '') }]),
  )
  const button = (
    <Button look="quiet" icon={FileCode} title={whereIs(doc)} className="min-w-0 shrink!">
      <span className="sr-only">Script:</span>
      <span className="truncate font-medium">{doc.name}</span>
      <ChevronDown aria-hidden className="size-3 shrink-0 text-muted" />
    </Button>
  )
  const items = [
    { label: 'New script', run: newScript },
    { label: 'Open a script…', run: () => attempt(openScript()) },
    ...recent,
    ...examples,
  ]
  const show = (id: string) => useScripts.setState({ shown: Number(id) })
  return (
    <Menu align="start" button={button} items={items}>
      <MenuChoice title="Open scripts" value={String(doc.id)} choices={choices} onChange={show} />
    </Menu>
  )
}

const hinted = (title: string, shortcut: string) => `${title} (${shortcutLabel(shortcut)})`

/** In a narrow pane the icon stands alone. */
const Word = ({ children }: { children: ReactNode }) => <span className="@max-[34rem]:sr-only">{children}</span>

function RunButtons() {
  const isUnderWay = useRun(isRunning)
  const isPaused = useRun(({ status }) => Boolean(status?.paused))
  const isStopping = useRun(({ status }) => status?.isStopping)
  const isBusy = isUnderWay && !isPaused
  const [run, step] = [isUnderWay ? 'Continue' : 'Run', isBusy ? 'Pause' : 'Step']
  // They are never `disabled`, which would drop the keyboard's focus.
  return (
    <>
      <Button
        look="quiet"
        icon={Square}
        title={hinted(isStopping ? 'Stop waiting for the card' : 'Stop', KEYS.stop)}
        aria-disabled={!isUnderWay}
        // An empty square would pass for a checkbox.
        className="[&>svg]:fill-current"
        onClick={() => stopScript()}
      >
        <Word>{isStopping ? 'Stop now' : 'Stop'}</Word>
      </Button>
      <Button
        look="quiet"
        icon={isBusy ? Pause : StepForward}
        title={hinted(step, KEYS.step)}
        onClick={() => runScript(true)}
      >
        <Word>{step}</Word>
      </Button>
      <Button
        look="primary"
        icon={Play}
        title={hinted(run, KEYS.run)}
        aria-disabled={isBusy}
        className="ml-1 w-24"
        // A double click must not run a short script twice.
        onClick={({ detail }) => detail < 2 && runScript(false)}
      >
        {run}
      </Button>
    </>
  )
}

export function Toolbar({ doc }: { doc: Doc }) {
  // Some actions wait until the run has ended.
  useRun(isRunning)
  const items = docActions(doc).map(({ title, run }) => ({ label: title, run }))
  return (
    <div className="flex h-9 shrink-0 items-center gap-0.5 border-b px-2">
      <DocMenu doc={doc} />
      {isEdited(doc) && <Badge title="Cardscope keeps the text until you save or close it">Unsaved</Badge>}
      <span className="flex-1" />
      <span className="flex text-muted">
        <Button look="quiet" icon={Save} title={hinted('Save', KEYS.save)} onClick={() => attempt(save(doc))} />
        <Button
          look="quiet"
          icon={Variable}
          title="Variables and secrets"
          onClick={() => showDialog('script-inputs')}
        />
        <Menu button={<Button look="quiet" icon={Ellipsis} title="Save as, and more" />} items={items} />
      </span>
      <span aria-hidden className="mx-1 h-4 border-l" />
      <RunButtons />
    </div>
  )
}
