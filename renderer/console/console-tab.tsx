import { BookOpen, Eraser, History, Wrench } from 'lucide-react'
import { Switch } from 'radix-ui'
import { type ReactNode, useEffect, useMemo } from 'react'
import { COMMON_COMMANDS } from '../../shared/apdu/common-commands.ts'
import { commandMeaning } from '../../shared/apdu/instructions.ts'
import { fromHex, spaced } from '../../shared/hex.ts'
import { inspect } from '../inspector/store.ts'
import { cardSubject } from '../inspector/subjects.ts'
import { useReaders, useSelectedReader } from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { EmptyState } from '../ui/empty-state.tsx'
import { Menu } from '../ui/menu.tsx'
import { Builder } from './builder.tsx'
import { CommandLine } from './command-line.tsx'
import { ConsentDialog } from './consent-dialog.tsx'
import { readDraft } from './draft.ts'
import { DraftView } from './draft-view.tsx'
import { clearTurns, focusInput, recall, toggleBuilder, toggleRaw, turnsOf, useConsole } from './store.ts'
import { draftSubject, turnSubject } from './subjects.ts'
import { Turns } from './turns.tsx'

const MOST_HINT_BYTES = 14

function CommandMenu({ button, commands }: { button: ReactNode; commands: { name: string; hex: string }[] }) {
  const items = commands.map(({ name, hex }) => ({
    label: name,
    hint: hex.length > MOST_HINT_BYTES * 3 ? `${hex.slice(0, MOST_HINT_BYTES * 3)}…` : hex,
    run: () => recall(hex),
  }))
  return <Menu button={button} items={items} align="start" onChosen={focusInput} />
}

function Toolbar({ hasTurns }: { hasTurns: boolean }) {
  const { raw, isBuilding, history } = useConsole()
  const earlier = useMemo(
    () => history.map((hex) => ({ name: commandMeaning(fromHex(hex)), hex: spaced(hex) })).reverse(),
    [history],
  )
  return (
    <div className="-mx-1.5 flex items-center gap-0.5 text-muted">
      <Button look="quiet" icon={Wrench} aria-pressed={isBuilding} onClick={toggleBuilder}>
        Builder
      </Button>
      <CommandMenu
        commands={[...COMMON_COMMANDS]}
        button={
          <Button look="quiet" icon={BookOpen}>
            Common
          </Button>
        }
      />
      <CommandMenu
        commands={earlier}
        button={
          <Button look="quiet" icon={History} disabled={earlier.length === 0}>
            History
          </Button>
        }
      />
      <label
        htmlFor="raw-switch"
        title="Send the bytes exactly as typed: no length check, no GET RESPONSE, no retry on 6Cxx"
        className="mr-1.5 ml-auto flex items-center gap-1.5 text-sm"
      >
        <Switch.Root
          id="raw-switch"
          checked={raw}
          onCheckedChange={toggleRaw}
          className="h-4 w-7 rounded-full bg-edge outline-offset-1 aria-checked:bg-accent"
        >
          <Switch.Thumb className="block size-3 translate-x-0.5 rounded-full bg-raised transition-transform data-[state=checked]:translate-x-3.5" />
        </Switch.Root>
        Raw
      </label>
      <Button look="quiet" icon={Eraser} title="Clear the replies" disabled={!hasTurns} onClick={clearTurns} />
    </div>
  )
}

export function ConsoleTab() {
  const { text, raw, isBuilding, keptSecret, mayHaveRun } = useConsole()
  const selected = useReaders((state) => state.selected)
  const card = useSelectedReader()?.card
  const hasCard = Boolean(card)
  const draft = useMemo(() => readDraft(text, raw, keptSecret), [text, raw, keptSecret])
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
        <Toolbar hasTurns={turns.length > 0} />
        {isBuilding && <Builder />}
        <CommandLine draft={draft}>
          {(isNaming) => text.trim() !== '' && !isNaming && <DraftView draft={draft} />}
        </CommandLine>
      </div>
      {turns.length > 0 ? (
        <Turns turns={turns} />
      ) : (
        <div className="grid flex-1 border-t">
          <EmptyState
            title={hasCard ? 'Send your first command' : 'No card to talk to'}
            text={
              hasCard
                ? 'Try 00 84 00 00 08 for eight random bytes. The up arrow brings back earlier commands.'
                : 'Insert a card, or choose a reader that has one. You can already type, to see a command decoded.'
            }
          />
        </div>
      )}
      <ConsentDialog />
    </div>
  )
}
