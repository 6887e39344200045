import { useEffect, useState } from 'react'
import { create } from 'zustand'
import { isContactless } from '../../shared/atr/contactless.ts'
import type { CardIdentity } from '../../shared/contract.ts'
import { type Problem, toProblem } from '../../shared/errors.ts'
import { fromHex } from '../../shared/hex.ts'
import { type ReaderInfo, readerKey } from '../../shared/readers.ts'
import { useApp } from '../app/store.ts'
import { call } from '../bridge/client.ts'
import { isReplay } from '../readers/names.ts'
import { idOf, track } from '../readers/store.ts'

type Identity = Partial<CardIdentity> & { insertion: number; problem?: Problem }

/** By reader, for the card that was in it last. */
const useIdentities = create<Record<string, Identity>>(() => ({}))

// A service that starts again numbers its insertions anew.
useApp.subscribe(({ connection }) => connection === 'lost' && useIdentities.setState({}, true))

async function identify(reader: ReaderInfo, insertion: number): Promise<void> {
  const key = readerKey(reader)
  const isCurrent = () => useIdentities.getState()[key]?.insertion === insertion
  if (isCurrent()) return
  useIdentities.setState({ [key]: { insertion } })
  const found = await track(reader, 'Reading the UID', call('card.identify', { reader: idOf(reader) })).catch(
    (error) => ({
      problem: toProblem(error),
    }),
  )
  if (isCurrent()) useIdentities.setState({ [key]: { insertion, ...found } })
}

export function identityOf(reader?: ReaderInfo, all = useIdentities.getState()): Identity | undefined {
  const identity = reader && all[readerKey(reader)]
  return identity?.insertion === reader?.card?.insertion ? identity : undefined
}

/** The UID and ATS of a contactless card, asked of the reader once for each insertion. */
export function useIdentity(reader?: ReaderInfo): Identity | undefined {
  useEffect(() => {
    // A replay may have no answer to that, or only the one that a later command is to get.
    if (reader?.card?.atr && !isReplay(reader) && isContactless(fromHex(reader.card.atr)))
      void identify(reader, reader.card.insertion)
  }, [reader])
  return useIdentities((all) => identityOf(reader, all))
}

/** What the user's smartcard_list.txt calls an ATR. */
export function useListedNames(atr: string): string[] {
  const list = useApp((state) => state.atrList)
  const [found, setFound] = useState({ atr: '', names: [] as string[] })
  useEffect(() => {
    if (list.size === 0) return
    // A failure here means that the service is out of reach, which the banner already says.
    call('atr.lookUp', { atr }).then(
      (names) => setFound({ atr, names }),
      () => {},
    )
  }, [atr, list])
  return list.size > 0 && found.atr === atr ? found.names : []
}
