import * as z from 'zod/mini'
import { SHARE_MODES } from './readers.ts'

// The parts that the contract's requests are declared with.

export const returns = <Result>() => ({
  given: <Shape extends z.core.$ZodLooseShape>(shape: Shape) =>
    ({ input: z.object(shape) }) as { input: z.ZodMiniObject<Shape>; result: Result },
})

export const reader = z.object({ module: z.string(), name: z.string() })
export const hex = z.string().check(z.refine((text) => text.length % 2 === 0 && !/[^0-9A-F]/.test(text)))
export const options = z.object({ share: z.enum(SHARE_MODES), protocol: z.enum(['any', 'T=0', 'T=1']) })

type Declaration = { input: z.ZodMiniType; result: unknown }

/** What answers a set of requests. */
export type HandlersOf<Requests extends Record<string, Declaration>> = {
  [M in keyof Requests]: (
    input: z.infer<Requests[M]['input']>,
  ) => Requests[M]['result'] | Promise<Requests[M]['result']>
}
