import { COMMON_COMMANDS } from '../../shared/apdu/common-commands.ts'
import { DECODER_NAMES, DECODERS } from '../../shared/decoders.ts'
import { isSameReader, type ReaderInfo, SHARE_MODES } from '../../shared/readers.ts'
import { READER_MODELS } from '../../shared/simulator/catalogue.ts'
import { capitalised } from '../../shared/text.ts'
import { setTheme, showDialog, showTab, TABS, type Tab, toggleReveal, useApp } from '../app/store.ts'
import {
  clearHistory,
  clearTurns,
  FORMS_ID,
  focusInput,
  recall,
  setTarget,
  toggleBuilder,
  toggleForms,
  toggleRaw,
  useConsole,
} from '../console/store.ts'
import { scriptFromTurns } from '../console/to-script.ts'
import { showDecoder } from '../decode/store.ts'
import { explorerActions, showExplorer } from '../explorer/actions.ts'
import { useExplorer } from '../explorer/store.ts'
import { logActions } from '../log/actions.ts'
import { memoryActions } from '../memory/actions.ts'
import { useMemory } from '../memory/store.ts'
import { panelActions } from '../reader/palette-actions.ts'
import { useQuestion } from '../reader/question.tsx'
import { fittingCards } from '../readers/names.ts'
import {
  cancel,
  connect,
  disconnect,
  plugIn,
  reset,
  selectedReader,
  selectReader,
  setOptions,
  setSimulatedCard,
  unplug,
  useReaders,
} from '../readers/store.ts'
import { scriptActions } from '../scripts/actions.ts'
import { useRun } from '../scripts/run-store.ts'
import { attempt } from '../ui/notices.tsx'
import type { Action } from './action.ts'

const IS_MAC = navigator.userAgent.includes('Macintosh')

export const shortcutLabel = (shortcut: string): string =>
  IS_MAC ? shortcut.replace('Mod+', '⌘').replace('Alt+', '⌥').replace('Shift+', '⇧') : shortcut.replace('Mod', 'Ctrl')

/** Waits for a dialog to close or a tab to open before moving the focus. */
const soon = (task: () => void) => setTimeout(task)

const inConsole = (task: () => void) => () => {
  showTab('console')
  task()
  soon(focusInput)
}

const TAB_KEYS: Record<Tab, number> = { card: 1, console: 2, decode: 3, reader: 4, memory: 5, scripts: 6, explorer: 7 }

function viewActions(): Action[] {
  const tabs = Object.entries(TABS).map(([tab, title]) => ({
    id: `tab.${tab}`,
    title: `Show the ${title} tab`,
    shortcut: `Alt+${TAB_KEYS[tab as Tab]}`,
    run: tab === 'console' ? inConsole(() => {}) : tab === 'explorer' ? showExplorer : () => showTab(tab as Tab),
  }))
  return [
    ...tabs,
    ...DECODER_NAMES.map((kind) => ({
      title: `Decode pasted bytes: ${DECODERS[kind].title}`,
      run: () => showDecoder(kind),
    })),
    { title: useApp.getState().reveal ? 'Mask secrets' : 'Reveal secrets', run: toggleReveal },
    { title: 'Use the light theme', run: () => setTheme('light') },
    { title: 'Use the dark theme', run: () => setTheme('dark') },
    { title: "Follow the system's theme", run: () => setTheme('system') },
    { id: 'settings', title: 'Open the settings', shortcut: 'Mod+,', run: () => showDialog('settings') },
    { id: 'doctor', title: 'Run the doctor', run: () => showDialog('doctor') },
    { id: 'palette', title: 'Open the command palette', shortcut: 'Mod+K', run: () => showDialog('palette') },
    {
      title: 'Go to the inspector',
      shortcut: 'Alt+I',
      run: () => soon(() => document.querySelector<HTMLElement>('[aria-label=Inspector] [role=tree]')?.focus()),
    },
  ]
}

function cardActions(reader: ReaderInfo): Action[] {
  const isBusy = useReaders.getState().slowJobs.some((job) => isSameReader(job.reader, reader))
  return [
    ...(isBusy ? [{ title: 'Cancel the command under way', run: () => cancel(reader) }] : []),
    { title: 'Warm reset', run: () => reset(reader, 'warm') },
    { title: 'Cold reset', run: () => reset(reader, 'cold') },
    reader.connection
      ? { title: 'Disconnect', run: () => disconnect(reader) }
      : { title: 'Connect', run: () => connect(reader) },
    ...SHARE_MODES.map((share) => ({ title: `Sharing: ${share}`, run: () => setOptions(reader, { share }) })),
    ...(['any', 'T=0', 'T=1'] as const).map((protocol) => ({
      title: `Protocol: ${protocol}`,
      run: () => setOptions(reader, { protocol }),
    })),
  ]
}

function readerActions(reader: ReaderInfo): Action[] {
  const { name, simulated } = reader
  return [
    { title: `Go to ${name}`, run: () => selectReader(reader) },
    ...(simulated ? [{ title: `Unplug ${name}`, run: () => unplug(reader) }] : []),
    ...(simulated?.card ? [{ title: `Remove the card from ${name}`, run: () => setSimulatedCard(reader, null) }] : []),
    ...fittingCards(reader).map((kind) => ({
      title: `Insert ${kind.title} into ${name}`,
      run: () => setSimulatedCard(reader, kind.name),
    })),
  ]
}

const PLUG_IN_ACTIONS: Action[] = READER_MODELS.map(({ name, title }) => ({
  title: `Add a simulated reader: ${title}`,
  run: () => attempt(plugIn(name).then(selectReader)),
}))

const forCard = (task: () => void) =>
  inConsole(() => {
    setTarget('card')
    task()
  })

function switchForms(): void {
  forCard(toggleForms)()
  soon(() => document.getElementById(FORMS_ID)?.focus())
}

function consoleActions(): Action[] {
  const { raw, isBuilding, isComposing } = useConsole.getState()
  return [
    { title: 'Type an APDU for the card', run: inConsole(() => setTarget('card')) },
    { title: 'Type an escape command for the reader', run: inConsole(() => setTarget('reader')) },
    { title: `Turn raw mode ${raw ? 'off' : 'on'}`, run: forCard(toggleRaw) },
    { title: `${isBuilding ? 'Hide' : 'Show'} the builder`, run: forCard(toggleBuilder) },
    { title: `${isComposing ? 'Hide' : 'Show'} the applications' command forms`, run: switchForms },
    { title: "Make a script of the Console's commands", run: scriptFromTurns },
    { title: 'Clear the replies', run: clearTurns },
    { title: 'Forget the command history', run: clearHistory },
    ...COMMON_COMMANDS.map(({ name, hex }) => ({
      title: `Type the command: ${name}`,
      run: forCard(() => recall(hex)),
    })),
  ]
}

/** For keys that the tab in view has its own use for. */
const withoutShortcut = (action: Action): Action => ({ ...action, shortcut: undefined })

/** All that can be done right now, by group. The palette, the shortcuts and the menu share it. */
export function currentActions(): Record<string, Action[]> {
  const reader = selectedReader()
  return {
    // First, so that Enter alone does nothing to a card.
    View: viewActions(),
    Card: reader ? cardActions(reader) : [],
    Readers: [...useReaders.getState().readers.flatMap(readerActions), ...PLUG_IN_ACTIONS],
    Log: logActions(),
    Console: consoleActions(),
    Explorer: explorerActions(),
    Memory: memoryActions().map(useApp.getState().tab === 'scripts' ? withoutShortcut : (action) => action),
    Scripts: scriptActions(),
    'Reader settings': reader ? panelActions(reader) : [],
  }
}

function findAction(fits: (action: Action) => boolean): Action | undefined {
  // Nothing may happen behind a question about the card.
  if (useConsole.getState().awaitingConsent || useQuestion.getState().open || useMemory.getState().dialog) return
  if (useRun.getState().status?.question || useExplorer.getState().dialog) return
  const { Scripts = [], Explorer = [], ...others } = currentActions()
  // Nor does a script run or change, or an exploration start, behind any dialog.
  return [
    ...Object.values(others).flat(),
    ...(document.querySelector('[role=dialog]') ? [] : [...Scripts, ...Explorer]),
  ].find(fits)
}

export const runAction = (id: string): void => void findAction((action) => action.id === id)?.run()

function shortcutOf({ metaKey, ctrlKey, altKey, shiftKey, key, code }: KeyboardEvent): string | undefined {
  const hasMod = IS_MAC ? metaKey : ctrlKey
  // AltGr arrives as Ctrl and Alt together, and types characters.
  if (hasMod && altKey) return undefined
  const shift = shiftKey ? 'Shift+' : ''
  if (hasMod) return `Mod+${shift}${capitalised(key)}`
  // With Option, macOS gives another character, so the key's place has to do.
  if (altKey) return `Alt+${shift}${code.replace(/^(Key|Digit)/, '')}`
  return /^F\d/.test(key) ? shift + key : undefined
}

export function listenForShortcuts(): void {
  addEventListener('keydown', (event) => {
    const shortcut = shortcutOf(event)
    const action = shortcut && findAction((each) => each.shortcut === shortcut)
    if (!action) return
    event.preventDefault()
    // A key held a moment too long must not run a script twice.
    if (!event.repeat) action.run()
  })
}
