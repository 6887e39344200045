import { create } from 'zustand'
import { CardscopeError, type Problem } from '../../shared/errors.ts'
import { fromHex } from '../../shared/hex.ts'
import { chipInAtr } from '../../shared/memory/atr.ts'
import type { ChipId, FamilyId } from '../../shared/memory/chips.ts'
import { familyOf } from '../../shared/memory/dump.ts'
import type { Progress } from '../../shared/memory/reports.ts'
import { isSameReader, type ReaderId, type ReaderInfo, readerKey } from '../../shared/readers.ts'
import { useApp } from '../app/store.ts'
import { identityOf, useIdentity } from '../card/identity.ts'
import { pinSelection, track, useReaders } from '../readers/store.ts'
import { type Doc, docWith, updateDoc, useMemory } from './store.ts'

/** What goes on at one reader. */
interface Bench {
  job?: Progress
  withUnverified?: boolean
  /** The rest is about this insertion only. */
  insertion?: number
  /** As the user has named it. */
  chip?: ChipId
  /** Why the card could not be read at all. */
  failure?: Problem
}

export const useBenches = create<Record<string, Bench>>(() => ({}))

export function benchOf(reader?: ReaderInfo, all = useBenches.getState()): Bench {
  const bench = (reader && all[readerKey(reader)]) ?? {}
  const insertion = reader?.card?.insertion
  return bench.insertion === insertion ? bench : { job: bench.job, withUnverified: bench.withUnverified, insertion }
}

export const useBench = (reader?: ReaderInfo): Bench => benchOf(reader, useBenches())

export const updateBench = (reader: ReaderInfo, change: Bench): void =>
  useBenches.setState({ [readerKey(reader)]: { ...benchOf(reader), ...change } })

export function showProgress(reader: ReaderId, { text, fraction, dump }: Progress): void {
  const bench = useBenches.getState()[readerKey(reader)]
  if (!bench?.job) return
  // A search for keys reports the same memory many times a second, and a new object would be mapped anew.
  const shown = dump && dump.image !== bench.job.dump?.image ? dump : bench.job.dump
  useBenches.setState({ [readerKey(reader)]: { ...bench, job: { text, fraction, dump: shown } } })
}

// A service that starts again numbers its insertions anew.
useApp.subscribe(({ connection }) => {
  if (connection !== 'lost') return
  useBenches.setState({}, true)
  for (const { id } of useMemory.getState().docs) updateDoc(id, { insertion: undefined })
})

export const readerOf = (doc?: Doc, { readers } = useReaders.getState()) =>
  readers.find((reader) => isSameReader(reader, doc?.reader))

export const holds = (reader: ReaderInfo | undefined, doc?: Doc, uid = identityOf(reader)?.uid) =>
  Boolean(reader?.card && doc && (reader.card.insertion === doc.insertion || (uid && uid === doc.base.uid)))

export const labelOf = (doc: Doc): string =>
  doc.reader ? `Card ${holds(readerOf(doc), doc) ? '' : 'that was '}in ${doc.name}` : doc.name

/** The document's reader, while that holds the very card that was read. */
export function useHolder(doc?: Doc): ReaderInfo | undefined {
  const reader = useReaders((state) => readerOf(doc, state))
  return holds(reader, doc, useIdentity(reader)?.uid) ? reader : undefined
}

/** The chip in a reader, if it has been read and was not merely guessed. */
export function knownChip(reader?: ReaderInfo): ChipId | undefined {
  const doc = reader?.card ? docWith(readerKey(reader)) : undefined
  return doc && doc.insertion === reader?.card?.insertion && !doc.base.guessed ? doc.base.chip : undefined
}

export async function runJob<T>(reader: ReaderInfo, text: string, request: () => Promise<T>): Promise<T> {
  if (benchOf(reader).job) throw new CardscopeError('in-use', 'The card is still being read or written.')
  pinSelection()
  updateBench(reader, { job: { text, fraction: 0 }, failure: undefined })
  try {
    return await track(reader, text, request())
  } finally {
    updateBench(reader, { job: undefined })
  }
}

/** As far as the ATR tells, before anything has been read. */
export function familyIn(reader?: ReaderInfo): FamilyId | undefined {
  try {
    return familyOf({ chip: chipInAtr(fromHex(reader?.card?.atr ?? '')) })
  } catch {
    return undefined
  }
}
