import { create } from 'zustand'
import { Conversation, type Exchange } from '../../shared/apdu/conversation.ts'
import { type Hazard, hazardOf, needsConsent } from '../../shared/apdu/hazards.ts'
import { commandMeaning } from '../../shared/apdu/instructions.ts'
import { withSecrecy } from '../../shared/apdu/secrecy.ts'
import { commandSecrets } from '../../shared/apdu/secrets.ts'
import type { ApplicationId, Selected } from '../../shared/cards/dialect.ts'
import { escapeHazard } from '../../shared/control/carried-apdu.ts'
import { GENERIC } from '../../shared/control/catalogue.ts'
import { describeControl, findOperation } from '../../shared/control/describe.ts'
import type { TableId } from '../../shared/control/model.ts'
import { isInputError, type Problem, toProblem } from '../../shared/errors.ts'
import { toHex } from '../../shared/hex.ts'
import { remember, rememberEscape } from '../../shared/history.ts'
import type { EventEntry, ExchangeEntry } from '../../shared/log.ts'
import { isSameReader, type ReaderId, type ReaderInfo } from '../../shared/readers.ts'
import { call } from '../bridge/client.ts'
import { logEvents } from '../log/store.ts'
import { knownChip } from '../memory/bench.ts'
import { isReplay } from '../readers/names.ts'
import { idOf, optionsOf, pinSelection, selectedReader, track, useReaders } from '../readers/store.ts'
import { flash } from '../ui/clipboard.ts'
import { attempt } from '../ui/notices.tsx'
import { type Draft, readDraft, readEscapeDraft } from './draft.ts'
import { channelsOf, selectedFor } from './selection.ts'

/** The log keeps the older ones. */
const MOST_TURNS = 100

/** One command sent from the Console. With neither `wire` nor `problem`, it is still under way. */
export interface Turn extends Exchange {
  id: number
  reader: ReaderId
  target: Target
  composedFor?: ApplicationId
  wire?: ExchangeEntry[]
  problem?: Problem
}

/** A reset, a removal or an insertion between two commands. */
export interface Marker {
  id: number
  reader: ReaderId
  event: string
  entry: EventEntry
}

/** A command bound to the reader and the very card that it was typed for. */
interface Outgoing {
  reader: ReaderInfo
  bytes: Uint8Array
  text: string
  target: Target
  composedFor?: ApplicationId
}

/** APDUs go to the card, and escape commands to the reader itself. */
export type Target = 'card' | 'reader'

interface ConsoleState {
  target: Target
  text: string
  raw: boolean
  isBuilding: boolean
  /** The forms are open, in the builder's place. */
  isComposing: boolean
  /** The application whose form the text came from. It is read and masked as that one's, whatever is selected. */
  composedFor?: ApplicationId
  /** The user pressed Send on this text, so even an unfinished command gets its error. */
  wasRefused: boolean
  /** The text is a command that has just failed on its way. */
  mayHaveRun: boolean
  /** The part of the text that was last masked. */
  keptSecret: string
  history: string[]
  /** Kept apart from the APDUs, so that neither is recalled as the other. */
  escapes: string[]
  /** Newest first. */
  turns: (Turn | Marker)[]
  awaitingConsent?: Outgoing & { hazard: Hazard }
}

export const useConsole = create<ConsoleState>(() => ({
  target: 'card',
  text: '',
  raw: false,
  isBuilding: false,
  isComposing: false,
  wasRefused: false,
  mayHaveRun: false,
  keptSecret: '',
  history: [],
  escapes: [],
  turns: [],
}))

export const COMMAND_INPUT_ID = 'command-input'
export const FORMS_ID = 'forms-application'

export const focusInput = (): void => document.getElementById(COMMAND_INPUT_ID)?.focus()

const NO_TABLE: TableId = { model: GENERIC.id, firmware: null }

export const tableOf = (reader?: ReaderInfo): TableId => reader?.table ?? NO_TABLE

type DraftState = Pick<ConsoleState, 'text' | 'target' | 'raw' | 'keptSecret' | 'composedFor'>

/** The application that a command is meant for. */
export function meantFor(
  bytes: Uint8Array,
  composedFor?: ApplicationId,
  channels = channelsOf(selectedReader()),
): Selected | undefined {
  const selected = selectedFor(channels, bytes)
  return composedFor && composedFor !== selected?.application ? { application: composedFor } : selected
}

export function draftOf(
  state: DraftState,
  table = tableOf(selectedReader()),
  channels = channelsOf(selectedReader()),
): Draft {
  const { text, target, raw, keptSecret, composedFor } = state
  if (target === 'reader') return readEscapeDraft(text, table, keptSecret)
  return readDraft(text, raw, keptSecret, (bytes) => meantFor(bytes, composedFor, channels))
}

export const hazardFor = (target: Target, bytes: Uint8Array, reader?: ReaderInfo): Hazard | undefined =>
  (target === 'reader' ? escapeHazard : hazardOf)(bytes, reader?.card?.atr, knownChip(reader))

export const historyOf = ({ target, history, escapes } = useConsole.getState()): string[] =>
  target === 'reader' ? escapes : history

/** The text stays, for one who notices too late; unless it holds a secret, which the other kind would not mask. */
export function setTarget(target: Target): void {
  const { text, keptSecret, target: before } = useConsole.getState()
  if (target === before) return
  useConsole.setState({ target })
  setText(keptSecret ? '' : text)
}

/** An edit leaves the text its application's. Null is for a text that has none. */
export function setText(text: string, application?: ApplicationId | null): void {
  pinSelection()
  const owner = text === '' || application === null ? undefined : (application ?? useConsole.getState().composedFor)
  const { bytes, hidden } = draftOf({ ...useConsole.getState(), text, composedFor: owner })
  // What only the selected application knows for a secret must not show when its card is pulled.
  const isOwnSecret = hidden.length > 0 && commandSecrets(bytes).length === 0
  const composedFor = isOwnSecret ? meantFor(bytes, owner)?.application : owner
  const masked = text.slice(hidden[0]?.start ?? 0, hidden.at(-1)?.end ?? 0).trim()
  useConsole.setState({ text, composedFor, wasRefused: false, mayHaveRun: false, keptSecret: masked })
}

/** Puts in a command from the history or a list. Typing then replaces the asterisks of a secret that it lacks. */
export function recall(hex: string): void {
  setText(hex, null)
  const blank = /\*[* ]*\*/.exec(hex)
  const input = document.getElementById(COMMAND_INPUT_ID) as HTMLTextAreaElement | null
  // After React has put the text in.
  if (blank) queueMicrotask(() => input?.setSelectionRange(blank.index, blank.index + blank[0].length))
}

export const toggleRaw = (): void => useConsole.setState(({ raw }) => ({ raw: !raw }))

export const toggleBuilder = (): void =>
  useConsole.setState(({ isBuilding }) => ({ isBuilding: !isBuilding, isComposing: false }))

export const toggleForms = (): void =>
  useConsole.setState(({ isComposing }) => ({ isComposing: !isComposing, isBuilding: false }))

export const isPending = (turn: Turn | Marker): boolean => !('event' in turn || turn.wire || turn.problem)

export const turnsOf = (reader: ReaderId | null | undefined, { turns } = useConsole.getState()) =>
  turns.filter((turn) => isSameReader(turn.reader, reader))

/** With any other failure, the command may have reached the card. */
const wasHeldBack = ({ code }: Problem): boolean =>
  isInputError(code) ||
  [
    'no-card',
    'card-mute',
    'in-use',
    'protocol-mismatch',
    'permission-denied',
    'reader-attached',
    'escape-forbidden',
  ].includes(code)

let lastTurn = 0

const addTurn = (turn: Turn | Marker) =>
  useConsole.setState(({ turns }) => ({ turns: [turn, ...turns].slice(0, MOST_TURNS) }))

// Replies from before a reset or from another card must not pass for the present state.
logEvents.subscribe((entry) => {
  const { reader, meaning } = entry
  if (turnsOf(reader).length > 0) addTurn({ id: ++lastTurn, reader, event: meaning, entry })
})

/** Sends the bytes, and gives them described as they are while no reply has come. */
function start(
  { reader, bytes, target, composedFor }: Outgoing,
  consent: boolean,
): { sent: Exchange; work: Promise<Partial<Turn>> } {
  const { raw, history, escapes } = useConsole.getState()
  const request = { reader: idOf(reader), command: toHex(bytes), consent }
  const insertion = reader.card?.insertion ?? null
  if (target === 'card') {
    const selected = meantFor(bytes, composedFor, channelsOf(reader))
    const secrets = commandSecrets(bytes, selected)
    useConsole.setState({ history: remember(history, bytes, secrets) })
    const work = call('card.send', { ...request, insertion, options: optionsOf(reader), raw, secrets })
    const sent = withSecrecy(new Conversation().describe(bytes, null), { bytes, secrets })
    return { sent: { ...sent, meaning: commandMeaning(bytes, selected) }, work }
  }
  useConsole.setState({ escapes: rememberEscape(escapes, bytes) })
  const work = call('reader.escape', { ...request, insertion }).then(({ id, ...entry }) => ({
    ...entry,
    wire: [{ id, ...entry }],
  }))
  return { sent: describeControl(reader.table, findOperation(reader.table, bytes), bytes, null), work }
}

async function transmit(outgoing: Outgoing, consent: boolean): Promise<void> {
  const { reader, text, target, composedFor } = outgoing
  const { work, sent: exchange } = start(outgoing, consent)
  const sent: Turn = { id: ++lastTurn, reader: idOf(reader), target, composedFor, ...exchange }
  setText('')
  addTurn(sent)

  const outcome = await track(reader, sent.meaning, work).catch((error) => ({ problem: toProblem(error) }))
  const done: Turn = { ...sent, ...outcome }
  useConsole.setState(({ turns }) => ({ turns: turns.map((turn) => (turn === sent ? done : turn)) }))
  // After a failure the command comes back, unless something new has been typed.
  const now = useConsole.getState()
  if (
    done.problem &&
    now.text === '' &&
    now.target === target &&
    isSameReader(reader, useReaders.getState().selected)
  ) {
    setText(text, composedFor)
    useConsole.setState({ mayHaveRun: !isReplay(reader) && !wasHeldBack(done.problem) })
  }
}

/** Sends what is typed to the selected reader, asking first if it cannot be undone. */
export function send(): void {
  const { text, raw, target, composedFor, mayHaveRun } = useConsole.getState()
  const reader = selectedReader()
  if (text.trim() === '' || mayHaveRun) return
  if (turnsOf(reader).some(isPending)) {
    flash(`Not sent: the ${target} has not answered the last command`)
    return
  }
  const { bytes, problem } = draftOf({ text, raw, target, keptSecret: '' })
  if (problem || !reader || (target === 'card' && !reader.card)) {
    useConsole.setState({ wasRefused: true })
    return
  }

  const outgoing = { reader, bytes, text, target, composedFor }
  const hazard = hazardFor(target, bytes, reader)
  if (hazard && needsConsent(hazard)) useConsole.setState({ awaitingConsent: { ...outgoing, hazard } })
  else void transmit(outgoing, false)
}

export function sendAgain(): void {
  useConsole.setState({ mayHaveRun: false })
  send()
  focusInput()
}

export function answerConsent(agreed: boolean): void {
  const { awaitingConsent } = useConsole.getState()
  useConsole.setState({ awaitingConsent: undefined })
  if (agreed && awaitingConsent) void transmit(awaitingConsent, true)
}

export const clearTurns = (): void => useConsole.setState(({ turns }) => ({ turns: turns.filter(isPending) }))

export const clearHistory = () =>
  attempt(call('history.clear', {}).then(() => useConsole.setState({ history: [], escapes: [] })))
