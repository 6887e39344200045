import type { Arguments } from '../control/write-message.ts'
import type { Problem } from '../errors.ts'
import type { Span } from '../field.ts'
import type { ExchangeEntry, SendResult } from '../log.ts'
import type { ResetKind } from '../readers.ts'
import type { Pattern } from './pattern.ts'

// What passes between the language and those who run it.

export interface SourceFile {
  /** As it is shown in messages. */
  name: string
  /** The same for every way to reach one file, so that a cycle of includes shows. */
  id: string
  text: string
}

/** Lines and columns count from 1. */
export interface Place {
  file: string
  line: number
  column: number
}

export interface Diagnostic extends Place {
  /** In characters, within the line. */
  length: number
  severity: 'error' | 'warning'
  message: string
}

export interface CheckOptions {
  /** As typed after `--var`. */
  variables?: Record<string, string>
  environment?(name: string): string | undefined
  /** Reads an included file, or throws a `CardscopeError`. Absent where there are no files. */
  include?(path: string, from: SourceFile): SourceFile
}

/** Which reader a step is for: the text after `use`, or null for the one that the run was started on. */
export type ReaderChoice = string | null

/** A step that is known before the run, so that it can be reviewed before the first byte is sent. */
export type KnownStep = { place: Place; reader: ReaderChoice } & (
  | { kind: 'apdu' | 'escape'; bytes: Uint8Array }
  | { kind: 'settings'; values: Arguments }
  | { kind: 'action'; action: string; args: string[] }
)

export interface Command {
  place: Place
  bytes: Uint8Array
  /** Send these bytes once, with no GET RESPONSE and no retry. */
  raw: boolean
  expected?: Pattern
  /** The bytes that came from secrets, in order. */
  secrets?: Span[]
  /** A secret is about to be captured from the reply, so all of its data is masked. */
  isReplySecret?: boolean
}

/** All that a script can do to the world. A failure of the link is thrown. */
export interface ScriptHost {
  /** Sends commands in order, and none after the first whose reply is not the expected one. */
  send(commands: readonly Command[], onReply: (result: SendResult, index: number) => void): Promise<void>
  escape(command: Command): Promise<ExchangeEntry>
  /** Gives the ATR. */
  reset(kind: ResetKind): Promise<Uint8Array | null>
  /** Of the card in the reader in use. */
  atr(): Uint8Array | null
  use(reader: ReaderChoice): Promise<void>
  /** False if the time ran out. A null time has no end. */
  waitFor(change: 'card' | 'removal', milliseconds: number | null): Promise<boolean>
  delay(milliseconds: number): Promise<void>
  /** These two give what was sent, and throw `refused` if the reader says no. `args` are as for `reader do`. */
  changeSettings(values: Arguments, place: Place): Promise<ExchangeEntry[]>
  perform(action: string, args: string[], place: Place): Promise<ExchangeEntry[]>
  /** Lets other work run. A script that only computes calls it now and then, or it could not be stopped. */
  breathe(): Promise<void>
}

/** Why a check said no. Secrets in it are masked unless the run reveals them. */
export interface Failure {
  place: Place
  message: string
  /** For an expectation: the pattern as written, and the spaced bytes that came. */
  expected?: string
  actual?: string
  /** Of the status word. */
  meaning?: string
  hint?: string
}

export interface TestResult {
  name: string
  place: Place
  /** In milliseconds. */
  duration: number
  failure?: Failure
  /** The run ended inside this test. */
  problem?: Problem
}

/** Plain data. `passed` is absent where the step has no expectation; if it is false, a `failure` follows. */
export type RunEvent = { place: Place } & (
  | { type: 'exchange'; result: SendResult; passed?: boolean }
  /** An escape, or what a setting or an action sent. */
  | { type: 'control'; exchange: ExchangeEntry; passed?: boolean }
  | { type: 'reset'; kind: ResetKind; atr: string | null; passed?: boolean }
  /** `value` is as it may be shown. */
  | { type: 'set'; name: string; value: string }
  | { type: 'echo'; text: string }
  /** A wait, a change of reader, a passed assertion. */
  | { type: 'note'; text: string; passed?: true }
  /** What the check could not know, once for each place. It comes before the command that it is about is sent. */
  | { type: 'warning'; text: string }
  | { type: 'test-start'; name: string }
  | { type: 'test-end'; test: TestResult }
  | { type: 'failure'; failure: Failure }
)

export interface RunSummary {
  /** `failed`: a check said no. `error`: the link failed, or a value could not be computed. */
  outcome: 'passed' | 'failed' | 'error' | 'stopped'
  /** APDUs; escapes do not count. */
  commands: number
  /** Expectations and assertions. */
  checks: { passed: number; failed: number }
  tests: { passed: number; failed: number }
  /** In milliseconds. */
  duration: number
  /** The failure outside any test that ended the run. */
  failure?: Failure
  /** For `error` and `stopped`. */
  problem?: Problem & { place?: Place }
}

export interface Debugger {
  /** Asked before each statement. */
  stopsAt(place: Place): boolean
  /** All earlier steps have been reported by now. The values are as they may be shown. */
  pause(place: Place, variables: Record<string, string>): Promise<void>
}

export interface RunOptions {
  /** Turns chaining off for every command. */
  raw?: boolean
  reveal?: boolean
  signal?: AbortSignal
  debugger?: Debugger
  report(event: RunEvent): void
}

/** A step of a dry run. Bytes are hex, with `??` where they depend on a card, and masked unless revealed. */
export type DryStep = { place: Place } & (
  | { type: 'command' | 'escape'; command: string }
  | { type: 'reset' }
  /** Something that a dry run cannot know or does not do. */
  | { type: 'note'; text: string }
)

/** A script that has passed its check. It can be run any number of times, at once too. */
export interface Script {
  dialect: 'scriptor' | 'apdutool' | 'cardscope'
  /** The ids of its files, included ones too. */
  files: string[]
  /** Each text after `use`, once. */
  readers: { text: string; place: Place }[]
  /** It uses the card in its first reader before it has waited for one. */
  needsCard: boolean
  /** How many commands a whole run sends, where no card can change that. */
  commandCount: number | null
  /** The names of the tests outside any loop or condition, for a report of those that a run did not reach. */
  tests: string[]
  /** Once for each statement, whether or not a run reaches it. */
  knownSteps(): Iterable<KnownStep>
  /** Never rejects. */
  run(host: ScriptHost, options: RunOptions): Promise<RunSummary>
  /** Lazy, as it may have no end. Throws a `CardscopeError` that names the place if a value cannot be computed. */
  dryRun(options: { reveal?: boolean }): Iterable<DryStep>
}

export interface Checked {
  /** Absent if any diagnostic is an error. */
  script?: Script
  diagnostics: Diagnostic[]
}

export const MAX_SCRIPT_BYTES = 64 * 1024 * 1024

export const RUN_STOPPED = 'The run was stopped.'

export const placeText = ({ file, line, column }: Place): string => `${file}:${line}:${column}`
