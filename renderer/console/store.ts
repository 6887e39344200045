import { create } from 'zustand'
import { Conversation, type Exchange } from '../../shared/apdu/conversation.ts'
import { type Hazard, hazardOf } from '../../shared/apdu/hazards.ts'
import { type Problem, toProblem } from '../../shared/errors.ts'
import { toHex } from '../../shared/hex.ts'
import { remember } from '../../shared/history.ts'
import type { ExchangeEntry } from '../../shared/log.ts'
import { type ReaderInfo, readerKey } from '../../shared/readers.ts'
import { count, duration } from '../../shared/text.ts'
import { call } from '../bridge/client.ts'
import { inspect } from '../inspector/store.ts'
import { exchangeSubject } from '../inspector/subjects.ts'
import { idOf, optionsOf, pinSelection, selectedReader, track, useReaders } from '../readers/store.ts'
import { attempt } from '../ui/notices.tsx'
import { readDraft } from './draft.ts'

/** The log keeps the older ones. */
const MOST_TURNS = 100

/** One command sent from the Console. With neither `wire` nor `problem`, it is still under way. */
export interface Turn extends Exchange {
  id: number
  reader: string
  wire?: ExchangeEntry[]
  problem?: Problem
}

/** A command bound to the reader and the very card that it was typed for. */
interface Outgoing {
  reader: ReaderInfo
  bytes: Uint8Array
  text: string
}

interface ConsoleState {
  text: string
  raw: boolean
  isBuilding: boolean
  /** The user pressed Send on this text, so even an unfinished command gets its error. */
  wasRefused: boolean
  history: string[]
  /** Newest first. */
  turns: Turn[]
  awaitingConsent?: Outgoing & { hazard: Hazard }
}

export const useConsole = create<ConsoleState>(() => ({
  text: '',
  raw: false,
  isBuilding: false,
  wasRefused: false,
  history: [],
  turns: [],
}))

export const COMMAND_INPUT_ID = 'command-input'

export const focusInput = (): void => document.getElementById(COMMAND_INPUT_ID)?.focus()

export function setText(text: string): void {
  pinSelection()
  useConsole.setState({ text, wasRefused: false })
}

export const toggleRaw = (): void => useConsole.setState(({ raw }) => ({ raw: !raw }))

export const toggleBuilder = (): void => useConsole.setState(({ isBuilding }) => ({ isBuilding: !isBuilding }))

export const isPending = ({ wire, problem }: Turn): boolean => !wire && !problem

export const isWaitingOn = (reader: ReaderInfo | undefined, turns: Turn[]): boolean =>
  turns.some((turn) => reader && turn.reader === readerKey(reader) && isPending(turn))

export function describeWire(wire: ExchangeEntry[]): string {
  const time = duration(wire.reduce((total, entry) => total + entry.duration, 0))
  return wire.length > 1 ? `${count(wire.length, 'exchange')}, ${time}` : time
}

export const inspectTurn = (turn: Turn): void =>
  inspect({ ...exchangeSubject(turn, turn.wire ? describeWire(turn.wire) : 'No reply'), problem: turn.problem })

let lastTurn = 0

async function transmit({ reader, bytes, text }: Outgoing, consent: boolean): Promise<void> {
  const { raw, history, turns } = useConsole.getState()
  const sent: Turn = { id: ++lastTurn, reader: readerKey(reader), ...new Conversation().describe(bytes, null) }
  useConsole.setState({ text: '', history: remember(history, bytes), turns: [sent, ...turns].slice(0, MOST_TURNS) })

  const request = { reader: idOf(reader), insertion: reader.card?.insertion ?? null, options: optionsOf(reader) }
  const work = call('card.send', { ...request, command: toHex(bytes), raw, consent })
  const outcome = await track(reader, sent.meaning, work).catch((error) => ({ problem: toProblem(error) }))
  const done: Turn = { ...sent, ...outcome }
  useConsole.setState((state) => ({
    turns: state.turns.map((turn) => (turn === sent ? done : turn)),
    // After a failure the command comes back, unless something new has been typed.
    text: done.problem && state.text === '' && isSelected(reader) ? text : state.text,
  }))
  if (isSelected(reader)) inspectTurn(done)
}

function isSelected(reader: ReaderInfo): boolean {
  const { selected } = useReaders.getState()
  return selected !== null && readerKey(selected) === readerKey(reader)
}

/** Sends what is typed to the selected reader, asking first if it cannot be undone. */
export function send(): void {
  const { text, raw, turns } = useConsole.getState()
  const reader = selectedReader()
  if (text.trim() === '' || isWaitingOn(reader, turns)) return
  const { bytes, problem } = readDraft(text, raw)
  if (problem || !reader?.card) {
    useConsole.setState({ wasRefused: true })
    return
  }

  const outgoing = { reader, bytes, text }
  const hazard = hazardOf(bytes, reader.card.atr)
  if (hazard && hazard.level !== 'try') useConsole.setState({ awaitingConsent: { ...outgoing, hazard } })
  else void transmit(outgoing, false)
}

export function answerConsent(agreed: boolean): void {
  const { awaitingConsent } = useConsole.getState()
  useConsole.setState({ awaitingConsent: undefined })
  if (agreed && awaitingConsent) void transmit(awaitingConsent, true)
}

export const clearTurns = (): void => useConsole.setState(({ turns }) => ({ turns: turns.filter(isPending) }))

export const clearHistory = () => attempt(call('history.clear', {}).then(() => useConsole.setState({ history: [] })))
