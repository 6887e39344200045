import type { TableId } from './control/model.ts'
import type { Problem } from './errors.ts'
import type { Protocol } from './link.ts'
import type { Interface } from './simulator/card.ts'
import type { Signals } from './simulator/signals.ts'

export const MODULE_NAMES = ['system', 'pcsclite', 'simulator', 'replay'] as const
export type ModuleName = (typeof MODULE_NAMES)[number]

/** Two modules can offer the same reader, so a reader is known by both. */
export interface ReaderId {
  module: string
  name: string
}

export const readerKey = ({ module, name }: ReaderId): string => `${module}/${name}`

export const isSameReader = (a: ReaderId, b: ReaderId | null | undefined): boolean =>
  a.module === b?.module && a.name === b.name

/** pcsc-lite ends a name with the reader's number and the slot's. */
const NUMBERS = / ([0-9A-F]{2}) [0-9A-F]{2}$/

/** Whether this is a further slot of a reader that is among `all` anyway. */
export function isSideSlot({ name }: ReaderId, all: readonly ReaderId[]): boolean {
  const others = all.map((each) => each.name).filter((each) => each !== name)
  if (others.includes(name.replace(NUMBERS, ' $1 00'))) return true
  // A SAM slot that is a USB interface of its own has a reader number of its own.
  const main = name.replace(/\bSAM\b/, 'PICC')
  return main !== name && others.some((each) => each.replace(NUMBERS, '') === main.replace(NUMBERS, ''))
}

export const SHARE_MODES = ['shared', 'exclusive', 'direct'] as const
export type ShareMode = (typeof SHARE_MODES)[number]

export type ResetKind = 'warm' | 'cold'

export interface ConnectOptions {
  /** `direct` reaches the reader itself, and needs no card. */
  share: ShareMode
  protocol: Protocol | 'any'
}

export const DEFAULT_CONNECTION: ConnectOptions = { share: 'shared', protocol: 'any' }

export interface CardInfo {
  /** Differs for each insertion into this reader, even of the same card. */
  insertion: number
  /** In hex. Null when the card is mute: it is there, but did not answer the reset. */
  atr: string | null
}

/** What a module knows about a reader without connecting to it. */
export interface SlotInfo {
  name: string
  card: CardInfo | null
  /** Some program, perhaps this one, holds the card exclusively. */
  exclusive?: boolean
  /** Present on a simulated reader: what fits its slot, the kind of card in it, and its lights and buzzer. */
  simulated?: { interface: Interface; card: string | null; signals?: Signals }
}

export interface ReaderInfo extends SlotInfo, ReaderId {
  connection: { share: ShareMode; protocol: Protocol | null } | null
  /** Who has attached the reader for itself. */
  attachedBy: string | null
  /** Its model and firmware, as far as they are known. */
  table: TableId
}

export interface ModuleStatus {
  state: 'starting' | 'running' | 'unavailable'
  /** Why it is unavailable; or, while it runs, why readers may be missing. */
  problem?: Problem
}

export interface ModuleInfo extends ModuleStatus {
  name: string
}

export interface ReaderEvent extends ReaderId {
  event: 'reader-added' | 'reader-removed' | 'card-inserted' | 'card-removed'
  atr: string | null
}
