import * as z from 'zod/mini'
import { hex, returns } from '../request.ts'

// The part of the contract for files, recording and replay.

export const pathWish = z.object({
  mode: z.enum(['open', 'save']),
  title: z.string(),
  /** Such as ".apdu". The first is the usual one. */
  extensions: z.array(z.string()),
  /** A folder to start in, or a file in that folder. */
  start: z.optional(z.string()),
  /** The name that is offered for saving. */
  name: z.optional(z.string()),
})

export type PathWish = z.infer<typeof pathWish>

/** What the desktop app adds to the bridge. */
export interface NativeDialogs {
  /** Null if the user cancels. */
  choosePath?(wish: PathWish): Promise<string | null>
}

export interface FolderListing {
  folder: string
  isRoot: boolean
  /** Folders first. */
  entries: { name: string; isFolder: boolean }[]
  /** How many more there are. */
  omitted: number
  /** Present if the path named no folder, but a file in `folder` or a place for one. */
  file?: { path: string; name: string; exists: boolean }
}

/** The file that the log is being appended to. */
export interface RecordingState {
  path: string
  name: string
  /** Its secrets are not masked. */
  reveal: boolean
}

const target = { path: z.string().check(z.minLength(1)), reveal: z.boolean() }

const maskedHex = z.string().check(z.refine((text) => !text.replace(/[0-9A-F]{2}|\*\*/g, '')))
const spans = z.optional(z.array(z.object({ offset: z.uint32(), length: z.uint32() })))
const stamp = { time: z.nullable(z.number()), reader: z.string() }

/** What a replay needs of a `TraceRecord`. */
const record = z.union([
  z.object({
    ...stamp,
    kind: z.enum(['apdu', 'control']),
    command: maskedHex,
    response: z.nullable(maskedHex),
    duration: z.nullable(z.number()),
    meaning: z.optional(z.string()),
    commandSecrets: spans,
    responseSecrets: spans,
    problem: z.optional(z.object({ code: z.string(), message: z.string(), advice: z.optional(z.string()) })),
  }),
  z.object({
    ...stamp,
    kind: z.literal('event'),
    meaning: z.string(),
    atr: z.nullable(hex),
    protocol: z.optional(z.enum(['T=0', 'T=1'])),
  }),
])

export const TRACE_REQUESTS = {
  /** `path` may start with ~, or be relative to the folder `from`. With no `extensions`, every file is listed. */
  'files.list': returns<FolderListing>().given({ path: z.string(), from: z.string(), extensions: z.array(z.string()) }),
  /** Replaces the file with all that the log holds, and appends to it from now on. `recording` events follow. */
  'recording.start': returns<void>().given(target),
  'recording.stop': returns<void>().given({}),
  'recording.state': returns<RecordingState | null>().given({}),
  /** Replaces the file with all that the log holds, and gives the number of entries. */
  'recording.save': returns<number>().given(target),
  /** One page of an opened log. `upload` is a name of the caller's choosing, and `offset` counts the records before. */
  'replay.send': returns<void>().given({ upload: z.string(), offset: z.int(), records: z.array(record) }),
  /** Offers the `size` records that were sent as cards, and gives the names of their readers. */
  'replay.add': returns<string[]>().given({ upload: z.string(), size: z.int(), title: z.string() }),
  /** The same for the live log. */
  'replay.addLog': returns<string[]>().given({}),
  'replay.remove': returns<void>().given({ name: z.string() }),
}

export type TraceServiceEvent = { type: 'recording'; recording: RecordingState | null }
