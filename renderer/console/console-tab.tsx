import { BookOpen, ClipboardList, Eraser, FileCode, History, Wrench } from 'lucide-react'
import { type ReactNode, useEffect, useMemo } from 'react'
import { spaced } from '../../shared/hex.ts'
import { lazyPart } from '../app/lazy.tsx'
import { inspect } from '../inspector/store.ts'
import { cardSubject } from '../inspector/subjects.ts'
import { useReaders, useSelectedReader } from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { EmptyState } from '../ui/empty-state.tsx'
import { Menu } from '../ui/menu.tsx'
import { Segmented } from '../ui/segmented.tsx'
import { Switch } from '../ui/switch.tsx'
import { Builder } from './builder.tsx'
import { CommandLine } from './command-line.tsx'
import { APDUS, escapesOf, type Vocabulary } from './completions.ts'
import { ConsentDialog } from './consent-dialog.tsx'
import { DraftView } from './draft-view.tsx'
import { channelsOf, useSelections } from './selection.ts'
import {
  clearTurns,
  draftOf,
  focusInput,
  historyOf,
  recall,
  setTarget,
  tableOf,
  toggleBuilder,
  toggleForms,
  toggleRaw,
  turnsOf,
  useConsole,
} from './store.ts'
import { draftSubject, turnSubject } from './subjects.ts'
import { scriptFromTurns } from './to-script.ts'
import { Turns } from './turns.tsx'

const Forms = lazyPart(async () => (await import('./forms.tsx')).Forms)

const MOST_HINT_BYTES = 14
/** In a narrow window, a button with a name does without its icon. */
const NAMED = '@max-xl:*:hidden'
const TARGETS = { card: 'APDU', reader: 'Escape' }

const FIRST_STEPS = {
  card: {
    title: 'Send your first command',
    text: 'Try 00 84 00 00 08 for eight random bytes. The up arrow brings back earlier commands.',
  },
  noCard: {
    title: 'No card to talk to',
    text: 'Insert a card, or choose a reader that has one. You can already type, to see a command decoded.',
  },
  reader: {
    title: 'Talk to the reader itself',
    text: 'An escape command goes out exactly as typed, and needs no card. Common lists those of a known model.',
  },
}

function CommandMenu({ button, commands }: { button: ReactNode; commands: { name: string; hex: string }[] }) {
  const items = commands.map(({ name, hex }) => ({
    label: name,
    hint: hex.length > MOST_HINT_BYTES * 3 ? `${hex.slice(0, MOST_HINT_BYTES * 3)}…` : hex,
    run: () => recall(hex),
  }))
  return <Menu button={button} items={items} align="start" onChosen={focusInput} />
}

function Toolbar({ hasTurns, vocabulary }: { hasTurns: boolean; vocabulary: Vocabulary }) {
  const { raw, isBuilding, isComposing, target } = useConsole()
  const history = useConsole(historyOf)
  const earlier = useMemo(
    () => history.map((hex) => ({ name: vocabulary.nameOf(hex), hex: spaced(hex) })).reverse(),
    [history, vocabulary],
  )
  return (
    <div className="-mr-1.5 flex items-center gap-0.5 text-muted *:first:mr-1">
      <Segmented label="Kind of command" value={target} choices={TARGETS} onChange={setTarget} />
      {target === 'card' && (
        <>
          <Button look="quiet" className={NAMED} icon={Wrench} aria-pressed={isBuilding} onClick={toggleBuilder}>
            Builder
          </Button>
          <Button look="quiet" className={NAMED} icon={ClipboardList} aria-pressed={isComposing} onClick={toggleForms}>
            Forms
          </Button>
        </>
      )}
      <CommandMenu
        commands={[...vocabulary.common]}
        button={
          <Button look="quiet" className={NAMED} icon={BookOpen} disabled={vocabulary.common.length === 0}>
            Common
          </Button>
        }
      />
      <CommandMenu
        commands={earlier}
        button={
          <Button look="quiet" className={NAMED} icon={History} disabled={earlier.length === 0}>
            History
          </Button>
        }
      />
      <span className="flex-1" />
      {target === 'card' && (
        <label
          htmlFor="raw-switch"
          title="Send the bytes exactly as typed: no length check, no GET RESPONSE, no retry on 6Cxx"
          className="mr-1.5 flex items-center gap-1.5 text-sm"
        >
          <Switch id="raw-switch" checked={raw} onCheckedChange={toggleRaw} />
          Raw
        </label>
      )}
      <Button
        look="quiet"
        icon={FileCode}
        title="Make a script of these commands"
        disabled={!hasTurns}
        onClick={scriptFromTurns}
      />
      <Button look="quiet" icon={Eraser} title="Clear the replies" disabled={!hasTurns} onClick={clearTurns} />
    </div>
  )
}

export function ConsoleTab() {
  const { text, target, raw, isBuilding, isComposing, composedFor, keptSecret, mayHaveRun } = useConsole()
  const selected = useReaders((state) => state.selected)
  const reader = useSelectedReader()
  const card = reader?.card
  const { model, firmware } = tableOf(reader)
  const table = useMemo(() => ({ model, firmware }), [model, firmware])
  const vocabulary = useMemo(() => (target === 'reader' ? escapesOf(table) : APDUS), [target, table])
  const channels = useSelections((all) => channelsOf(reader, all))
  const draft = useMemo(
    () => draftOf({ text, target, raw, keptSecret, composedFor }, table, channels),
    [text, target, raw, keptSecret, composedFor, table, channels],
  )
  const turns = turnsOf(selected)

  // The inspector follows what is being typed, else the latest command, else the card.
  const typed = draft.bytes.length > 0 && !mayHaveRun ? draft : undefined
  const latest = typed ? undefined : turns.find((turn) => 'command' in turn)
  const atr = typed || latest ? undefined : card?.atr
  useEffect(() => {
    inspect(
      typed ? draftSubject(typed) : latest ? turnSubject(latest) : atr ? cardSubject('Card', undefined, atr) : null,
    )
  }, [typed, latest, atr])

  return (
    <div className="flex min-h-full flex-col">
      <div className="flex flex-col gap-1.5 px-4 pt-1.5 pb-2.5">
        <Toolbar hasTurns={turns.length > 0} vocabulary={vocabulary} />
        {isBuilding && target === 'card' && <Builder />}
        {isComposing && target === 'card' && <Forms />}
        <CommandLine draft={draft} vocabulary={vocabulary}>
          {(isNaming) => text.trim() !== '' && !isNaming && <DraftView draft={draft} />}
        </CommandLine>
      </div>
      {turns.length > 0 ? (
        <Turns turns={turns} />
      ) : (
        <div className="grid flex-1 border-t">
          <EmptyState {...FIRST_STEPS[target === 'card' && !card ? 'noCard' : target]} />
        </div>
      )}
      <ConsentDialog />
    </div>
  )
}
