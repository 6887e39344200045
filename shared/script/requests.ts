import * as z from 'zod/mini'
import { options, reader, returns } from '../request.ts'
import type { CheckReport, LineExchange, OpenedScript, RunSnapshot, RunUpdate, Unsaved } from './workbench.ts'

// The Scripts tab's part of the contract.

/** `path` is null for a script that has no file yet. */
const source = { name: z.string(), path: z.nullable(z.string()), text: z.string() }
/** Tells one content of a file from another. Null where no content has been seen. */
const version = z.nullable(z.string())
const texts = z.record(z.string(), z.string())
/** `secrets` stand in for environment variables. */
const inputs = { variables: texts, secrets: texts }
/** Line numbers, by file. */
const breakpoints = z.record(z.string(), z.array(z.int()))

export const draftSchema = z.object({ id: z.string(), ...source, version })

/** Unsaved text. Each stored state has an id of its own, so that two pages never write over each other's. */
export type ScriptDraft = z.infer<typeof draftSchema>

export interface ScriptShelf {
  drafts: ScriptDraft[]
  /** Paths, the latest first. */
  recent: string[]
  examples: { path: string; name: string; about: string }[]
}

export const SCRIPT_REQUESTS = {
  'script.shelf': returns<ScriptShelf>().given({}),
  /** Stores a draft, or for null none, in place of those whose ids are in `replaces`. */
  'script.keep': returns<void>().given({ draft: z.nullable(draftSchema), replaces: z.array(z.string()) }),
  /** `remember` puts it among the recent files. */
  'script.open': returns<OpenedScript>().given({ path: z.string(), remember: z.boolean() }),
  /** Writes nothing, and says why, if that would lose something that is not among `agreed`. */
  'script.save': returns<OpenedScript | { unsaved: Unsaved }>().given({
    path: z.string(),
    text: z.string(),
    version,
    agreed: z.array(z.enum(['changed', 'encoding'])),
  }),
  'script.forgetRecent': returns<void>().given({}),
  'script.check': returns<CheckReport>().given({ ...source, ...inputs }),
  /** Starts a run unless the check finds an error. `script` events tell of it, under the `id` that the page chose. */
  'script.run': returns<CheckReport>().given({
    id: z.string(),
    ...source,
    ...inputs,
    reader,
    insertion: z.nullable(z.number()),
    options,
    breakpoints,
    /** Pause before the first statement. */
    steps: z.boolean(),
  }),
  /** The run under way, or else the last one. */
  'script.current': returns<RunSnapshot | null>().given({}),
  /** Goes on to the next breakpoint; or, with `steps`, to the next statement. */
  'script.resume': returns<void>().given({ steps: z.boolean() }),
  'script.breakpoints': returns<void>().given({ breakpoints }),
  /** Answers the question about risks that has this number. */
  'script.answer': returns<void>().given({ question: z.number(), agreed: z.boolean() }),
  /** Stops between two commands. With `force` it does not wait for the card's answer either. */
  'script.stop': returns<void>().given({ force: z.boolean() }),
  /** What a line last sent, whole. */
  'script.exchange': returns<LineExchange | null>().given({ file: z.string(), line: z.number() }),
}

export type ScriptEvent = { type: 'script' } & RunUpdate
