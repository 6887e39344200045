import { frameMessage, noEnd } from './chunks.ts'
import { readHandover } from './handover.ts'
import { fromUtf8, plainText } from './payload-text.ts'
import { readPoster } from './poster.ts'
import { FLAG, kindOf, type Meaning, type NdefRecord, TNF } from './record.ts'
import { readContact } from './vcard.ts'
import { readText, readUri } from './well-known.ts'
import { readWifi } from './wifi.ts'

export interface NdefMessage {
  /** The whole records before the first fault. Chunks are joined. */
  records: NdefRecord[]
  warnings: string[]
}

/** How many messages may lie one inside another, below the outermost. */
export const MAX_NESTING = 8

/** How a warning about a nested message starts. */
export const INSIDE = 'Inside the record'

export interface Reading {
  meaning?: Meaning
  /** What is wrong with the payload itself. */
  problem?: string
  /** What is wrong with the message that it holds. */
  inner?: string[]
}

/** Where the message inside a payload starts: a handover has its version first. */
export function innerOffset(record: NdefRecord): number | undefined {
  const kind = kindOf(record)
  return kind === 'poster' ? 0 : kind === 'handover' ? 1 : undefined
}

function readContainer(record: NdefRecord, offset: number, depth: number): Reading {
  if (depth >= MAX_NESTING) return { problem: `Messages are nested more than ${MAX_NESTING} deep.` }
  const bytes = record.payload.subarray(offset)
  const { records, warnings } = bytes.length > 0 ? readMessage(bytes, depth + 1) : { records: [], warnings: [] }
  const reading = kindOf(record) === 'poster' ? readPoster(records) : readHandover(record, records)
  return { ...reading, inner: warnings }
}

export function readPayload(record: NdefRecord, depth = 0): Reading {
  const { tnf, type, payload } = record
  const offset = innerOffset(record)
  if (offset !== undefined) return readContainer(record, offset, depth)
  const either = (meaning: Meaning | undefined, name: string): Reading =>
    meaning ? { meaning } : { problem: `A ${name} record has a malformed payload.` }
  switch (kindOf(record)) {
    case 'text':
      return either(readText(payload), 'text')
    case 'uri':
      return either(readUri(payload), 'URI')
    case 'wifi':
      return readWifi(payload)
    case 'vcard':
      return either(readContact(payload), 'vCard')
    case 'app':
      return { meaning: { app: fromUtf8(payload) } }
    case 'mime':
    case 'external':
      return { meaning: { content: plainText(payload) } }
    default:
      return tnf === TNF.absoluteUri ? { meaning: { uri: type } } : {}
  }
}

function readMessage(bytes: Uint8Array, depth: number): NdefMessage {
  const records: NdefRecord[] = []
  const warnings: string[] = []
  const stop = (warning: string) => ({ records, warnings: [...warnings, warning] })
  const { framed, end } = frameMessage(bytes)

  for (const { record, chunks } of framed) {
    const bad = chunks.find(({ isCutShort, fault }) => isCutShort || fault)
    if (bad) return stop(`The record at byte ${bad.offset} ${bad.isCutShort ? 'is cut short' : bad.fault}.`)
    if (chunks.every(({ flags }) => flags & FLAG.chunk)) break
    const { meaning, problem, inner = [] } = readPayload(record, depth)
    records.push({ ...record, ...meaning })
    for (const warning of inner) warnings.push(`${INSIDE} at byte ${chunks[0].offset}: ${warning}`)
    if (problem) warnings.push(problem)
  }
  if (end === undefined) return stop(noEnd(bytes))
  return end < bytes.length ? stop(`The message ends at byte ${end}, but more follows.`) : { records, warnings }
}

/** Never throws: gives what could be read, and what is wrong. */
export const parseNdef = (bytes: Uint8Array): NdefMessage => readMessage(bytes, 0)
