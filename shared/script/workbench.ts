import type { Exchange } from '../apdu/conversation.ts'
import type { Outcome } from '../apdu/status.ts'
import { CardscopeError, type Problem } from '../errors.ts'
import type { Span } from '../field.ts'
import type { ReaderId } from '../readers.ts'
import { grouped } from '../text.ts'
import type { Diagnostic, Failure, Place, RunSummary } from './types.ts'

// What the Scripts tab and the service tell each other. A `Place` names its file by `fileOf`.

export const MAX_EDITOR_BYTES = 1_000_000
/** A request carries the text as JSON, in which some characters grow. This leaves room for the rest of it. */
const MAX_JSON_BYTES = 1_300_000

const sizeOf = (text: string) => new TextEncoder().encode(text).length

export const fitsEditor = (text: string): boolean =>
  sizeOf(text) <= MAX_EDITOR_BYTES && sizeOf(JSON.stringify(text)) <= MAX_JSON_BYTES

export const tooLarge = (name: string): CardscopeError =>
  new CardscopeError(
    'bad-file',
    `${name} is too large for the editor, which holds ${grouped(MAX_EDITOR_BYTES)} bytes.`,
    'Run it with "cardscope run", or include its file from a shorter script.',
  )

/** A file's text as the editor holds it: every line ends in a line feed alone. */
export function editorText(name: string, text: string): string {
  if (text.includes('\0')) throw new CardscopeError('bad-file', `${name} is not a text file.`)
  const plain = text.replace(/\r\n?/g, '\n')
  if (!fitsEditor(plain)) throw tooLarge(name)
  return plain
}

/** Begins the path of a script that comes with Cardscope. */
export const EXAMPLES = 'examples:/'

export const isExample = (path: string): boolean => path.startsWith(EXAMPLES)

export const baseName = (path: string): string => path.replace(/.*[\\/]/, '')

export interface ScriptSource {
  name: string
  path: string | null
  text: string
}

export const fileOf = ({ name, path }: Omit<ScriptSource, 'text'>): string => path ?? name

export interface OpenedScript extends ScriptSource {
  path: string
  version: string
}

/** Why a file was not written: it is not as it was read, or its encoding cannot hold the text. */
export type Unsaved = 'changed' | 'encoding'

export interface CheckReport {
  /** The first ones, errors before warnings. */
  diagnostics: Diagnostic[]
  errors: number
  warnings: number
  /** The environment variables that the script asks for, and the service does not have. */
  secretNames: string[]
}

/** The last that a line did; or its last failure, if it had one. */
export interface LineResult {
  file: string
  line: number
  count: number
  failures: number
  /** Absent where nothing was checked. */
  passed?: boolean
  sw?: string
  outcome?: Outcome
  /** The start of the reply, or of the ATR. */
  data?: { hex: string; secrets: Span[]; length: number }
  /** The meaning of the status word, a value, a message. */
  text: string
  /** `script.exchange` has something for it. */
  hasExchange?: true
}

export type LineExchange = { atr: string } | { exchange: Exchange; isApdu: boolean; wire: { duration: number }[] }

export type OutputLine = { id: number; place: Place } & (
  | { kind: 'echo' | 'warning' | 'passed'; text: string }
  | { kind: 'failure'; failure: Failure; test?: string }
)

export interface RunStatus {
  id: string
  name: string
  reader: ReaderId
  /** The script's own, and those that it includes. */
  files: string[]
  commands: number
  /** How many commands a whole run sends, where that is known. */
  total: number | null
  paused?: { place: Place; variables: Record<string, string> }
  question?: { number: number; risks: { place: Place; message: string }[]; ruins: boolean }
  isStopping?: boolean
  /** It has ended: with a summary, or with the reason why it could not begin. */
  end?: { summary: RunSummary } | { problem: Problem }
}

export interface RunUpdate {
  status: RunStatus
  /** Those that have changed. */
  lines: LineResult[]
  /** All that is kept of it, if it has changed. */
  output?: { lines: OutputLine[]; dropped: number }
}

export interface RunSnapshot extends RunUpdate {
  source: ScriptSource
  breakpoints: Record<string, number[]>
}
