import type { ChipId } from '../../shared/memory/chips.ts'
import type { SectorKeys } from '../../shared/memory/classic/sector.ts'
import type { Dump } from '../../shared/memory/dump.ts'
import type { Image } from '../../shared/memory/image.ts'
import type { Step } from '../../shared/memory/plan.ts'
import type { TagPort } from './port.ts'

// What the code for each family of chips provides, so that reading and writing are each done in one place.

export interface ReadOptions {
  /** The chip that the user has named. */
  chip?: ChipId
  /** MIFARE Classic keys, in the order to try them. */
  keys?: readonly string[]
  /** The only sectors to read. */
  sectors?: readonly number[]
  /** The sectors that the job is about. On the others, a long list of keys is not worth its time. */
  focus?: readonly number[]
  /** Keys that are expected on certain sectors of the card with this UID. */
  hints?(uid: string | null): SectorKeys[]
  /** An Ultralight's password or key to present, as its memory holds it. */
  secret?: Uint8Array
  /** An earlier reading. If it is of this tag, the password that it has is presented again where that is needed. */
  seen?: Dump
  /** The earlier passwords that tags have since refused. Each further attempt would use up a try. */
  stale?: Set<string>
  /** `data` looks for no key that reading can do without, and `ndef` stops once it has the message. */
  scope?: 'all' | 'data' | 'ndef'
}

/** Steps that go out in one command. */
export type Batch = [Step, ...Step[]]

export interface TagWriter {
  joins(step: Step, batch: readonly Step[]): boolean
  /** Makes sure that it is still the same card, and opens it. `card` is as the earlier steps have left it. */
  prepare(batch: Batch, card: Dump): Promise<void>
  /** Says whether the card took it. */
  write(batch: Batch): Promise<boolean>
  /** What the rows hold now, with `??` for what no card tells. Nothing if the card refuses. `card` is as it should be. */
  readBack(batch: Batch, card: Dump): Promise<Image | undefined>
  finish?(): Promise<void>
}

export interface Driver {
  /** Fills in `dump` as it goes, so that what was read outlasts a failure. */
  read(port: TagPort, dump: Dump, options: ReadOptions): Promise<void>
  writer(port: TagPort, card: Dump): TagWriter
}

export const joined = (batch: readonly Step[], side: 'data' | 'after'): Image =>
  batch.map((step) => step[side]).join('')

/** Whether a step carries on where a batch of ordinary data ends. */
export function continues(step: Step, batch: readonly Step[]): boolean {
  const last = batch.at(-1)
  return step.kind === 'data' && last?.kind === 'data' && !last.isInterim && last.offset + last.length === step.offset
}
