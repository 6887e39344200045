import * as z from 'zod/mini'
import type { RegisterStates } from './control/changes.ts'
import type { ActionReport, ChangeReport, Question, ReaderPanel } from './control/panel.ts'
import type { DoctorReport } from './doctor.ts'
import type { Dispose } from './emitter.ts'
import type { Problem, Reply } from './errors.ts'
import { EXPLORE_REQUESTS, type ExploreEvent } from './explore/requests.ts'
import type { ExchangeEntry, LogEntry, SendResult } from './log.ts'
import { CHIP_IDS } from './memory/chips.ts'
import { VALUE_OPERATIONS } from './memory/classic/value.ts'
import type { Dump } from './memory/dump.ts'
import { dumpSchema, imageSchema, keySchema } from './memory/dump-schema.ts'
import type { BackupInfo, KeyRing, Progress, ReadReport, WriteReport } from './memory/reports.ts'
import { PIN_REQUESTS } from './pin/requests.ts'
import type { ModuleInfo, ReaderId, ReaderInfo } from './readers.ts'
import { hex, options, reader, returns } from './request.ts'
import { SCRIPT_REQUESTS, type ScriptEvent } from './script/requests.ts'
import { type Settings, settingsSchema } from './settings.ts'
import { TRACE_REQUESTS, type TraceServiceEvent } from './trace/requests.ts'

// All that passes between the service and the UI, declared once. It is plain JSON, with bytes as hex.
// The UI imports only types from here; the service checks every input against its schema.

export interface ReadersState {
  modules: ModuleInfo[]
  readers: ReaderInfo[]
}

/** Which smartcard_list.txt is in use. */
export interface AtrListInfo {
  path: string | null
  size: number
  problem?: Problem
}

export interface StartState extends ReadersState {
  version: string
  settings: Settings
  /** Commands in hex with their secrets masked, oldest first. */
  history: string[]
  /** The same for escape commands. */
  escapes: string[]
  atrList: AtrListInfo
  /** Trouble with stored files that the user should hear of. */
  notices: Problem[]
}

/** What a contactless reader says about its card; null where it does not say. */
export interface CardIdentity {
  uid: string | null
  ats: string | null
}

const values = z.record(z.string(), z.union([z.string(), z.number()]))
/** The risks that the user has been shown, and has accepted. */
const agreed = z.array(z.string())
/** The card that the user saw. */
const insertion = z.nullable(z.number())

const size = z.int().check(z.minimum(0))

const keys = z.array(keySchema)
/** A tag, and its memory as the user saw it. Its keys and its password are taken from there. */
const tag = { reader, insertion, seen: dumpSchema, withUnverified: z.boolean() }

export const REQUESTS = {
  ...SCRIPT_REQUESTS,
  ...TRACE_REQUESTS,
  ...EXPLORE_REQUESTS,
  ...PIN_REQUESTS,
  start: returns<StartState>().given({}),
  'card.connect': returns<void>().given({ reader, options }),
  'card.disconnect': returns<void>().given({ reader }),
  'card.reset': returns<void>().given({ reader, options, kind: z.enum(['warm', 'cold']) }),
  'card.identify': returns<CardIdentity>().given({ reader }),
  /**
   * `consent` is needed for a command that cannot be undone. `secrets` are masked in the history and the log, beside
   * those that the bytes alone give away.
   */
  'card.send': returns<SendResult>().given({
    reader,
    insertion,
    options,
    command: hex,
    raw: z.boolean(),
    consent: z.boolean(),
    secrets: z.optional(z.array(z.object({ offset: size, length: size }))),
  }),
  /** Identifies the reader, and reads each of its registers once. */
  'reader.open': returns<ReaderPanel>().given({ reader, withUnverified: z.boolean() }),
  'reader.read': returns<RegisterStates>().given({ reader, registers: z.array(z.string()) }),
  'reader.set': returns<ChangeReport | Question>().given({
    reader,
    values: z.union([values, z.literal('defaults')]),
    agreed,
  }),
  'reader.do': returns<ActionReport | Question>().given({
    reader,
    insertion,
    action: z.string(),
    args: values,
    agreed,
  }),
  'reader.escape': returns<ExchangeEntry>().given({ reader, insertion, command: hex, consent: z.boolean() }),
  /** Sends an NDEF message by SNEP, or for null receives one, and gives it. */
  'reader.transfer': returns<string>().given({ reader, message: z.nullable(hex), waitMs: z.number() }),
  /** A null model lets the reader be recognised again. */
  'reader.chooseModel': returns<void>().given({ reader, model: z.nullable(z.string()) }),
  /** Stops waiting for the reader, and drops what is queued for it. */
  'reader.cancel': returns<void>().given({ reader }),
  /**
   * Reads a tag, with `memory` events as it goes. `reader.cancel` stops it, and what was read is still given.
   * `keys` are tried before the stored and the default ones, and those of `like` first of all, each on its own sector.
   * `withUnverified` lets a tag's own commands pass through a reader whose manual does not say that they can.
   */
  'memory.read': returns<ReadReport>().given({
    reader,
    insertion,
    keys,
    like: z.nullable(dumpSchema),
    chip: z.nullable(z.enum(CHIP_IDS)),
    /** An earlier reading of this tag, whose password is presented again if it is needed. */
    seen: z.optional(dumpSchema),
    /** The only sectors of a Classic to read. */
    sectors: z.optional(z.array(z.int().check(z.minimum(0)))),
    withUnverified: z.boolean(),
  }),
  /** Presents a password or an Ultralight C's key, and reads the tag again. It asks first if tries may be limited. */
  'memory.unlock': returns<ReadReport | Question>().given({ ...tag, code: hex, agreed }),
  /** Saves a backup, and carries out `planWrite(seen, goal)`. Each of the plan's risks must be among `agreed`. */
  'memory.write': returns<WriteReport>().given({ ...tag, goal: imageSchema, guardsNdef: z.boolean(), agreed }),
  /** The same for `planValue`. */
  'memory.value': returns<WriteReport>().given({
    ...tag,
    command: z.object({ operation: z.enum(VALUE_OPERATIONS), block: z.int().check(z.minimum(0)), operand: z.int() }),
    agreed,
  }),
  /** Gives a MIFARE DESFire an NDEF application, and reads it. `NEW_APPLICATION_RISK` must be among `agreed`. */
  'memory.addNdef': returns<ReadReport>().given({ ...tag, agreed }),
  /** The newest first. */
  'backups.list': returns<BackupInfo[]>().given({}),
  'backups.open': returns<Dump>().given({ name: z.string() }),
  'keys.list': returns<KeyRing>().given({}),
  /** Stores a key file under its name. One with no keys is removed. */
  'keys.store': returns<KeyRing>().given({ name: z.string().check(z.minLength(1)), keys }),
  /** Records the user's answer. While it is yes, each read and write remembers its keys; `dump`'s are remembered now. */
  'keys.remember': returns<KeyRing>().given({ remembers: z.boolean(), dump: z.nullable(dumpSchema) }),
  /** Forgets one card's keys, or for null every card's. */
  'keys.forget': returns<KeyRing>().given({ uid: z.nullable(hex) }),
  /** Puts a card with this memory into a simulated reader. `title` is its name there. */
  'simulator.insertDump': returns<void>().given({ name: z.string(), dump: dumpSchema, title: z.string() }),
  /** A null card empties the slot. */
  'simulator.setCard': returns<void>().given({ name: z.string(), card: z.nullable(z.string()) }),
  /** Gives the names of the new reader's slots. */
  'simulator.plugIn': returns<string[]>().given({ model: z.string() }),
  'simulator.unplug': returns<void>().given({ name: z.string() }),
  /** Null digits are the Cancel key. */
  'simulator.enterPin': returns<void>().given({ name: z.string(), digits: z.nullable(z.string()) }),
  'doctor.run': returns<DoctorReport>().given({}),
  'atr.lookUp': returns<string[]>().given({ atr: hex }),
  'atr.chooseList': returns<AtrListInfo>().given({ path: z.nullable(z.string()) }),
  /** The next entries after the one with this id, a page at a time. */
  'log.read': returns<{ entries: LogEntry[]; more: boolean }>().given({ after: z.number() }),
  'log.clear': returns<void>().given({}),
  'history.clear': returns<void>().given({}),
  'settings.update': returns<void>().given(z.partial(z.omit(settingsSchema, { atrList: true })).shape),
}

export type Method = keyof typeof REQUESTS
export type Input<M extends Method> = z.infer<(typeof REQUESTS)[M]['input']>
export type Result<M extends Method> = (typeof REQUESTS)[M]['result']

export type ServiceEvent =
  | ScriptEvent
  | TraceServiceEvent
  | ExploreEvent
  | ({ type: 'readers' } & ReadersState)
  /** There is more to fetch with `log.read`. */
  | { type: 'log-grew' }
  | { type: 'log-cleared' }
  /** A peer-to-peer transfer has come a step further. */
  | { type: 'step'; reader: ReaderId; text: string }
  /** A tag is being read or written. */
  | ({ type: 'memory'; reader: ReaderId } & Progress)
  | { type: 'notice'; problem: Problem }
  /** The user chose an item of the desktop app's menu. */
  | { type: 'menu'; action: MenuAction }

export type MenuAction =
  | 'palette'
  | 'settings'
  | 'tab.card'
  | 'tab.console'
  | 'tab.explorer'
  | 'tab.memory'
  | 'tab.scripts'
  | 'tab.decode'
  | 'tab.reader'
  | 'doctor'
  | 'explorer.run'
  | 'memory.open'
  | 'log.open'
  | `script.${'new' | 'open' | 'save' | 'saveAs' | 'run' | 'step' | 'stop' | 'breakpoint'}`

/** How the UI reaches the service: Electron's IPC, or a WebSocket. */
export interface Bridge {
  request(method: Method, input: unknown): Promise<Reply>
  listen(listener: (event: ServiceEvent) => void): Dispose
  /** The desktop app's file dialog. Gives a path, or null if the user cancels. */
  chooseFile?(title: string): Promise<string | null>
}

/** What the two ends of the WebSocket send. */
export type SocketRequest = { id: number; method: Method; input: unknown }
export type SocketMessage = { id: number; reply: Reply } | { event: ServiceEvent }
