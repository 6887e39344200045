import type { PlainPin } from '../cards/pins.ts'
import { count } from '../text.ts'

/** How a PIN stands. Only one that is `unverified` is ever sent. */
export interface PinStatus {
  state: 'unverified' | 'verified' | 'blocked' | 'unavailable'
  /** Null where the card does not say. */
  tries: number | null
  /** Why it is unavailable. */
  reason?: string
}

export interface PinReport extends PinStatus {
  pin: PlainPin
  /** A command that the card may want before the PIN, and that needs consent. */
  prelude?: { name: string; cost: string }
}

/** What came of presenting a PIN, and how it stands now. */
export interface PinOutcome extends PinStatus {
  /** The card's, or the pad's. */
  sw: string
  message: string
}

export const VERIFIED: PinStatus = { state: 'verified', tries: null }

export const withTries = (tries: number | null): PinStatus => ({ state: tries === 0 ? 'blocked' : 'unverified', tries })

/** The tries left by a reply to VERIFY, in ISO 7816-4 or GSM 11.11. */
export function triesIn(sw: number): number | null {
  if (sw === 0x6983 || sw === 0x9840) return 0
  return sw >> 4 === 0x63c ? sw & 0xf : null
}

export function describeStatus({ state, tries, reason }: PinStatus): string {
  if (state === 'unavailable') return reason ?? 'Not available'
  if (state !== 'unverified') return state === 'verified' ? 'Already verified' : 'Blocked: no tries left'
  return tries === null ? 'The card does not say how many tries are left' : `${count(tries, 'try', 'tries')} left`
}

/** Why a try needs consent of its own, if it does. */
export function graveRisk(tries: number | null): string | undefined {
  if (tries === null) return 'It is not known how many tries are left. A wrong PIN uses one, and may block it.'
  return tries === 1 ? 'This is the last try: a wrong PIN blocks the card.' : undefined
}
