import { CardscopeError } from '../errors.ts'
import type { Dump } from '../memory/dump.ts'
import { isZeros } from '../memory/image.ts'

/** What a file holds. The UID is the one that the file states beside the memory, if any. */
export interface Reading {
  dump: Dump
  warnings: string[]
}

export const badFile = (message: string, advice?: string): CardscopeError =>
  new CardscopeError('bad-file', message, advice)

export const cutShort = (evidence: string): CardscopeError => badFile(`The file is cut short: ${evidence}.`)

/** Tools write zeros for what they did not read. */
export const unlessZeros = (hex?: string): string | undefined => (hex && !isZeros(hex) ? hex : undefined)
