import type { Branch } from '../explore/branch.ts'
import type { Probe, Reply } from '../explore/probe.ts'
import type { Dialect } from './dialect.ts'
import type { CommandForm } from './forms.ts'
import type { PinSpec } from './pins.ts'

/** All that Cardscope does with one kind of card application. */
export interface CardApplication {
  dialect: Dialect
  title: string
  /** The ATR suggests it, so it is looked for first. */
  fitsAtr?(atr: Uint8Array): boolean
  /** Reads the card's directories, and opens what they list. */
  survey?(probe: Probe): Promise<void>
  /** Tries names that no directory has given, after every survey. */
  guess?(probe: Probe): Promise<void>
  /** P2 of its SELECT by AID, if not 00. */
  selectP2?: number
  /** Reads an application that has just been selected. `branch` has the reply to that already. */
  explore?(probe: Probe, branch: Branch, selection: Reply): Promise<void>
  forms: readonly CommandForm[]
  /** `aid` is null for an application that has none, such as a GSM SIM. */
  pins?(aid: string | null): PinSpec[]
}
