import { create } from 'zustand'
import { channelOf } from '../../shared/apdu/class-byte.ts'
import type { Selected } from '../../shared/cards/dialect.ts'
import { type ReaderInfo, readerKey } from '../../shared/readers.ts'
import { useSources } from '../log/sources.ts'

/** By logical channel. */
export type Channels = Readonly<Record<number, Selected | undefined>>

const NOTHING: Channels = {}

/** What is selected on each reader's card, as the log last told. It outlasts the clearing of the log. */
export const useSelections = create<Record<string, Channels>>(() => ({}))

let lastId = 0

useSources.subscribe(({ live: { rows } }) => {
  const fresh = rows.slice(rows.findLastIndex(({ id }) => id <= lastId) + 1)
  lastId = rows.at(-1)?.id ?? 0
  const all = { ...useSelections.getState() }
  for (const row of fresh) {
    const key = readerKey(row.reader)
    if (row.kind === 'event') all[key] = NOTHING
    if (row.kind !== 'apdu' || row.control || row.command.startsWith('FF')) continue
    const channel = channelOf(Number.parseInt(row.command.slice(0, 2), 16))
    if (all[key]?.[channel] !== row.selected) all[key] = { ...all[key], [channel]: row.selected }
  }
  if (fresh.length > 0) useSelections.setState(all)
})

/** PC/SC powers down a card that nobody is connected to. */
export const channelsOf = (reader: ReaderInfo | undefined, all = useSelections.getState()): Channels =>
  (reader?.connection && all[readerKey(reader)]) || NOTHING

/** What a command would go to. The reader keeps class FF for itself. */
export const selectedFor = (channels: Channels, [cla = 0]: Uint8Array): Selected | undefined =>
  cla === 0xff ? undefined : channels[channelOf(cla)]
