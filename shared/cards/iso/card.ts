import { historicalFields } from '../../atr/historical.ts'
import { historicalBytes } from '../../atr/parse.ts'
import type { Branch } from '../../explore/branch.ts'
import type { Probe, Reply } from '../../explore/probe.ts'
import { fromHex } from '../../hex.ts'
import type { DirectoryEntry } from './directory.ts'

/** What one exploration has learnt of a card's file system, for the modules that share it. */
export interface FileCard {
  /** The card service data, from the ATR. */
  service?: number
  /** The first byte of the card capabilities, from the ATR or EF.ATR/INFO. */
  methods?: number
  /** The application that the ATR names. */
  aid?: string
  /** The P2 with which SELECT has worked. */
  p2?: number
  /** Whether it wants P1 02 to select an EF, once that is known. */
  wantsP1?: boolean
  master?: Branch
  listed: DirectoryEntry[]
  /** The identifiers of the files and directories below the MF that are in the tree. */
  known: number[]
  /** The identifiers of files that hold private or secret keys, which are never read. */
  keyFiles: Set<number>
  /** How much is in the tree of what a card can make as large as it likes. */
  kept: { files: number; bytes: number }
}

/** Bits of `methods`. */
export const BY_NAME = 0xc0
export const BY_PATH = 0x20
export const BY_SHORT_ID = 0x04

const MOST_FILES = 500
const MOST_BYTES = 512 * 1024
/** A record's node takes the room of some bytes. */
const LEAST_BYTES = 64
export const TREE_IS_FULL = `the tree keeps at most ${MOST_FILES} files or ${MOST_BYTES / 1024} KB`

const cards = new WeakMap<Probe, FileCard>()

function fromAtr(atr: Uint8Array): Partial<FileCard> {
  const bytes = historicalBytes(atr)
  const objects = bytes.length > 0 ? historicalFields(bytes, { offset: 0, length: bytes.length }) : []
  const value = (compactTag: string) => objects.find(({ tag }) => tag?.startsWith(compactTag))?.value ?? ''
  return { service: fromHex(value('3'))[0], methods: fromHex(value('7'))[0], aid: value('F') || undefined }
}

export function cardOf(probe: Probe): FileCard {
  const card = cards.get(probe) ?? {
    ...fromAtr(probe.atr),
    listed: [],
    known: [],
    keyFiles: new Set(),
    kept: { files: 0, bytes: 0 },
  }
  cards.set(probe, card)
  return card
}

export function isTreeFull(probe: Probe): boolean {
  const { files, bytes } = cardOf(probe).kept
  return files >= MOST_FILES || bytes >= MOST_BYTES
}

/** Counts a file that has been added to the tree. */
export function countFile(probe: Probe, contents: readonly { reply: Reply }[]): void {
  const { kept } = cardOf(probe)
  kept.files++
  for (const { reply } of contents) kept.bytes += Math.max(reply.data.length, LEAST_BYTES)
}

/** True unless the card has said that it cannot. */
export const mayUse = (probe: Probe, method: number): boolean => ((cardOf(probe).methods ?? method) & method) !== 0
