import * as z from 'zod/mini'

export const settingsSchema = z.object({
  theme: z.enum(['system', 'light', 'dark']),
  /** The size of each pane, in percent of its group. */
  layouts: z.record(z.string(), z.record(z.string(), z.number())),
  /** A smartcard_list.txt; null looks in the places where pcsc-tools keeps one. */
  atrList: z.nullable(z.string()),
})

export type Settings = z.infer<typeof settingsSchema>

export const DEFAULT_SETTINGS: Settings = { theme: 'system', layouts: {}, atrList: null }
