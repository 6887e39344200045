import * as z from 'zod/mini'
import { returns } from '../request.ts'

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

export const TRACE_REQUESTS = {
  /** `path` may start with ~, or be relative to the folder `from`. With no `extensions`, every file is listed. */
  'files.list': returns<FolderListing>().given({ path: z.string(), from: z.string(), extensions: z.array(z.string()) }),
}

export type TraceServiceEvent = { type: 'recording'; recording: RecordingState | null }
