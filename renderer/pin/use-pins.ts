import { useCallback, useEffect, useState } from 'react'
import type { PinOwner } from '../../shared/cards/pins.ts'
import type { Input, Result } from '../../shared/contract.ts'
import { type Problem, toProblem } from '../../shared/errors.ts'
import type { PinOutcome, PinReport } from '../../shared/pin/status.ts'
import type { ReaderInfo } from '../../shared/readers.ts'
import { call } from '../bridge/client.ts'
import { idOf, optionsOf } from '../readers/store.ts'

interface PinsState extends Partial<Result<'pin.status'>> {
  /** What the card is being asked. */
  work?: 'status' | 'typed' | 'pad'
  /** Of the last try, with the id of its PIN. */
  outcome?: PinOutcome & { id: string }
  problem?: Problem
}

/** An application's PINs, on the card that is in the reader as the dialog opens and on no other. */
export function usePins(reader: ReaderInfo, { application, aid, pins }: PinOwner) {
  const [target] = useState<Input<'pin.status'>>(() => ({
    reader: idOf(reader),
    insertion: reader.card?.insertion ?? 0,
    options: optionsOf(reader),
    owner: { application, aid, pins },
  }))
  const [state, setState] = useState<PinsState>({ work: 'status' })

  const ask = useCallback(() => {
    setState({ work: 'status' })
    call('pin.status', target).then(setState, (error) => setState({ problem: toProblem(error) }))
  }, [target])
  useEffect(ask, [ask])

  /** True if the card took it. */
  async function verify(
    { pin, tries }: PinReport,
    code: string | null,
    consent: boolean,
    withPrelude: boolean,
  ): Promise<boolean> {
    const { pins, hasPad } = state
    setState({ pins, hasPad, work: code === null ? 'pad' : 'typed' })
    try {
      const outcome = await call('pin.verify', { ...target, pin: pin.id, code, triesSeen: tries, consent, withPrelude })
      // Two PINs may share one counter, as OpenPGP's do.
      const isVerified = outcome.state === 'verified'
      const others = !isVerified && pins?.[1] ? (await call('pin.status', target).catch(() => state)).pins : pins
      const now = others?.map((each) => (each.pin.id === pin.id ? { pin, prelude: each.prelude, ...outcome } : each))
      setState({ pins: now, hasPad, outcome: { ...outcome, id: pin.id } })
      return isVerified
    } catch (error) {
      // The counts that were shown may no longer hold.
      setState({ problem: toProblem(error) })
      return false
    }
  }

  return { ...state, insertion: target.insertion, ask, verify }
}
