import * as z from 'zod/mini'
import { APPLICATION_IDS } from '../cards/dialect.ts'
import { hex, options, reader, returns } from '../request.ts'
import type { PinOutcome, PinReport } from './status.ts'

const byte = z.int().check(z.minimum(0), z.maximum(0xff))

const plainPin = z.object({
  id: z.string(),
  label: z.string(),
  select: z.readonly(z.array(hex)),
  cla: byte,
  reference: byte,
  format: z.enum(['ascii', 'padded', 'format2']),
  min: z.int(),
  max: z.int(),
  isNumeric: z.boolean(),
  note: z.optional(z.string()),
})

/** An explored application, on the very card that the user saw. */
const target = {
  reader,
  insertion: z.number(),
  options,
  owner: z.object({
    application: z.nullable(z.enum(APPLICATION_IDS)),
    aid: z.nullable(hex),
    pins: z.optional(z.readonly(z.array(plainPin))),
  }),
}

export const PIN_REQUESTS = {
  /** Selects the application, and asks how each of its PINs stands. It uses no try. */
  'pin.status': returns<{ pins: PinReport[]; hasPad: boolean }>().given(target),
  /**
   * Presents a PIN once; a null `code` is typed on the reader's pad. It is refused unless the card still has
   * `triesSeen`. The last try, or an unknown count, needs `consent`. `withPrelude` is the consent to the report's
   * `prelude`.
   */
  'pin.verify': returns<PinOutcome>().given({
    ...target,
    pin: z.string(),
    code: z.nullable(z.string()),
    triesSeen: z.nullable(z.int()),
    consent: z.boolean(),
    withPrelude: z.optional(z.boolean()),
  }),
}
