import { create } from 'zustand'
import type { ReadersState } from '../../shared/contract.ts'
import {
  type ConnectOptions,
  DEFAULT_CONNECTION,
  isSameReader,
  type ReaderId,
  type ReaderInfo,
  type ResetKind,
  readerKey,
} from '../../shared/readers.ts'
import { useApp } from '../app/store.ts'
import { call } from '../bridge/client.ts'
import { flash } from '../ui/clipboard.ts'
import type { MenuItem } from '../ui/menu.tsx'
import { attempt, dismissReaderNotices } from '../ui/notices.tsx'
import { fittingCards } from './names.ts'

/** Work shorter than this is over before anyone could want to cancel it. */
const SLOW_MS = 300

interface Job {
  id: number
  reader: ReaderId
  label: string
}

interface State extends ReadersState {
  /** Stays when its reader goes away, so that a command never reaches another reader by surprise. */
  selected: ReaderId | null
  /** The user has chosen the reader, or begun to work with it. Until then the selection follows the cards. */
  isPinned: boolean
  options: Record<string, ConnectOptions>
  slowJobs: Job[]
  /** By simulated reader, the kind of card that was last taken out of it. */
  removedCards: Record<string, string>
}

export const useReaders = create<State>(() => ({
  modules: [],
  readers: [],
  selected: null,
  isPinned: false,
  options: {},
  slowJobs: [],
  removedCards: {},
}))

export const idOf = ({ module, name }: ReaderId): ReaderId => ({ module, name })

export const selectedReader = ({ readers, selected }: State = useReaders.getState()): ReaderInfo | undefined =>
  readers.find((reader) => isSameReader(reader, selected))

export const useSelectedReader = () => useReaders(selectedReader)

export const usePcscModule = () =>
  useReaders(({ modules }) => modules.find(({ name }) => name !== 'simulator' && name !== 'replay'))

export const optionsOf = (reader: ReaderId, { options }: State = useReaders.getState()): ConnectOptions =>
  options[readerKey(reader)] ?? DEFAULT_CONNECTION

export function setReaders({ modules, readers }: ReadersState): void {
  useReaders.setState({ modules, readers })
  const { isPinned, selected } = useReaders.getState()
  if (isPinned) return
  const current = selectedReader()
  const realCards = readers.filter(({ simulated, card }) => !simulated && card)
  const best =
    realCards.find((reader) => reader === current) ??
    realCards[0] ??
    current ??
    readers.find(({ card }) => card) ??
    readers[0]
  if (best && (!selected || current || realCards.length > 0)) useReaders.setState({ selected: idOf(best) })
}

export const selectReader = (reader: ReaderId): void => useReaders.setState({ selected: idOf(reader), isPinned: true })

export const pinSelection = (): void => useReaders.setState(({ selected }) => ({ isPinned: Boolean(selected) }))

let jobs = 0

/** Shows work on a reader in the status bar, with Cancel, if it takes a while. */
export async function track<T>(reader: ReaderId, label: string, work: Promise<T>): Promise<T> {
  dismissReaderNotices()
  const job = { id: ++jobs, reader: idOf(reader), label }
  const timer = setTimeout(() => useReaders.setState(({ slowJobs }) => ({ slowJobs: [...slowJobs, job] })), SLOW_MS)
  try {
    return await work
  } finally {
    clearTimeout(timer)
    useReaders.setState(({ slowJobs }) => ({ slowJobs: slowJobs.filter((each) => each !== job) }))
  }
}

export const cancel = (reader: ReaderId) => attempt(call('reader.cancel', { reader: idOf(reader) }))

export const connect = (reader: ReaderId) =>
  attempt(track(reader, 'Connecting', call('card.connect', { reader: idOf(reader), options: optionsOf(reader) })))

export const disconnect = (reader: ReaderId) =>
  attempt(track(reader, 'Disconnecting', call('card.disconnect', { reader: idOf(reader) })))

export function reset(reader: ReaderId, kind: ResetKind): Promise<void> {
  const work = call('card.reset', { reader: idOf(reader), options: optionsOf(reader), kind })
  return attempt(track(reader, 'Resetting', work).then(() => flash(`The card had a ${kind} reset`)))
}

export function setOptions(reader: ReaderInfo, change: Partial<ConnectOptions>): void {
  useReaders.setState(({ options }) => ({
    options: { ...options, [readerKey(reader)]: { ...optionsOf(reader), ...change } },
  }))
  if (reader.connection) void connect(reader)
}

export function setSimulatedCard(reader: ReaderInfo, card: string | null): Promise<void> {
  const removed = reader.simulated?.card
  if (removed)
    useReaders.setState(({ removedCards }) => ({ removedCards: { ...removedCards, [reader.name]: removed } }))
  // In the Console, a command may be waiting to go to the selected reader.
  if (useApp.getState().tab !== 'console') selectReader(reader)
  return attempt(call('simulator.setCard', { name: reader.name, card }))
}

/** A menu of the cards that fit a simulated reader. */
export const cardItems = (reader: ReaderInfo): MenuItem[] =>
  fittingCards(reader).map(({ name, title, group }) => ({
    label: title,
    group,
    run: () => setSimulatedCard(reader, name),
  }))

/** Adds a simulated reader, and gives its first slot. */
export async function plugIn(model: string): Promise<ReaderId> {
  const [name = ''] = await call('simulator.plugIn', { model })
  return { module: 'simulator', name }
}

export const unplug = ({ name }: ReaderId): Promise<void> => attempt(call('simulator.unplug', { name }))

export const removeReplay = ({ name }: ReaderId): Promise<void> => attempt(call('replay.remove', { name }))
