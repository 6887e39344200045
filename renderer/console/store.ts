import { create } from 'zustand'
import { Conversation, type Exchange } from '../../shared/apdu/conversation.ts'
import { type Hazard, hazardOf, needsConsent } from '../../shared/apdu/hazards.ts'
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

/** The log keeps the older ones. */
const MOST_TURNS = 100

/** One command sent from the Console. With neither `wire` nor `problem`, it is still under way. */
export interface Turn extends Exchange {
  id: number
  reader: ReaderId
  target: Target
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
}

/** APDUs go to the card, and escape commands to the reader itself. */
export type Target = 'card' | 'reader'

interface ConsoleState {
  target: Target
  text: string
  raw: boolean
  isBuilding: boolean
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
  wasRefused: false,
  mayHaveRun: false,
  keptSecret: '',
  history: [],
  escapes: [],
  turns: [],
}))

export const COMMAND_INPUT_ID = 'command-input'

export const focusInput = (): void => document.getElementById(COMMAND_INPUT_ID)?.focus()

const NO_TABLE: TableId = { model: GENERIC.id, firmware: null }

export const tableOf = (reader?: ReaderInfo): TableId => reader?.table ?? NO_TABLE

type DraftState = Pick<ConsoleState, 'text' | 'target' | 'raw' | 'keptSecret'>

export const draftOf = ({ text, target, raw, keptSecret }: DraftState, table = tableOf(selectedReader())): Draft =>
  target === 'reader' ? readEscapeDraft(text, table, keptSecret) : readDraft(text, raw, keptSecret)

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

export function setText(text: string): void {
  pinSelection()
  const { hidden } = draftOf({ ...useConsole.getState(), text })
  const masked = text.slice(hidden[0]?.start ?? 0, hidden.at(-1)?.end ?? 0).trim()
  useConsole.setState({ text, wasRefused: false, mayHaveRun: false, keptSecret: masked })
}

/** Puts in a command from the history or a list. Typing then replaces the asterisks of a secret that it lacks. */
export function recall(hex: string): void {
  setText(hex)
  const blank = /\*[* ]*\*/.exec(hex)
  const input = document.getElementById(COMMAND_INPUT_ID) as HTMLTextAreaElement | null
  // After React has put the text in.
  if (blank) queueMicrotask(() => input?.setSelectionRange(blank.index, blank.index + blank[0].length))
}

export const toggleRaw = (): void => useConsole.setState(({ raw }) => ({ raw: !raw }))

export const toggleBuilder = (): void => useConsole.setState(({ isBuilding }) => ({ isBuilding: !isBuilding }))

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
  { reader, bytes, target }: Outgoing,
  consent: boolean,
): { sent: Exchange; work: Promise<Partial<Turn>> } {
  const { raw, history, escapes } = useConsole.getState()
  const request = { reader: idOf(reader), command: toHex(bytes), consent }
  const insertion = reader.card?.insertion ?? null
  if (target === 'card') {
    useConsole.setState({ history: remember(history, bytes) })
    const work = call('card.send', { ...request, insertion, options: optionsOf(reader), raw })
    return { sent: new Conversation().describe(bytes, null), work }
  }
  useConsole.setState({ escapes: rememberEscape(escapes, bytes) })
  const work = call('reader.escape', { ...request, insertion }).then(({ id, ...entry }) => ({
    ...entry,
    wire: [{ id, ...entry }],
  }))
  return { sent: describeControl(reader.table, findOperation(reader.table, bytes), bytes, null), work }
}

async function transmit(outgoing: Outgoing, consent: boolean): Promise<void> {
  const { reader, text, target } = outgoing
  const { work, sent: exchange } = start(outgoing, consent)
  const sent: Turn = { id: ++lastTurn, reader: idOf(reader), target, ...exchange }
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
    setText(text)
    useConsole.setState({ mayHaveRun: !isReplay(reader) && !wasHeldBack(done.problem) })
  }
}

/** Sends what is typed to the selected reader, asking first if it cannot be undone. */
export function send(): void {
  const { text, raw, target, mayHaveRun } = useConsole.getState()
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

  const outgoing = { reader, bytes, text, target }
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
