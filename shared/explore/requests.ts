import * as z from 'zod/mini'
import type { ReaderId } from '../readers.ts'
import { options, reader, returns } from '../request.ts'
import type { Exploration, ExploreProgress } from './types.ts'

const fileId = z.int().check(z.minimum(0), z.maximum(0xffff))

export const EXPLORE_REQUESTS = {
  /**
   * Explores the card, with `explore` events as it goes. `reader.cancel` stops it, and what was read is still given.
   * `consent` is for the steps that an earlier exploration has listed as `withheld`.
   */
  'explore.run': returns<Exploration>().given({
    reader,
    insertion: z.nullable(z.number()),
    options,
    consent: z.boolean(),
    scan: z.optional(z.object({ from: fileId, to: fileId })),
  }),
}

/** It has `found` whenever the tree has grown. */
export type ExploreEvent = { type: 'explore'; reader: ReaderId; found?: Exploration } & ExploreProgress
