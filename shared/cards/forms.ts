// An application's common commands, as forms for the Console and for `cardscope compose`.

interface Named {
  key: string
  label: string
  /** As it would be typed. Without one, the user has to give a value. */
  initial?: string
}

/** `min` and `max` bound a number's value, and else a length: in bytes for hex and text, in characters for a PIN. */
export type FormInput = Named &
  (
    | { kind: 'choice'; choices: readonly (readonly [hex: string, label: string])[] }
    | { kind: 'number' | 'hex' | 'text'; min: number; max: number }
    /** Typed unseen. */
    | { kind: 'pin'; min: number; max: number; isNumeric: boolean }
  )

/** One of `choices`, the first to begin with. */
export const choice = (key: string, label: string, choices: readonly (readonly [string, string])[]): FormInput => ({
  key,
  label,
  kind: 'choice',
  choices,
  initial: choices[0]?.[0],
})

/** What the user has entered, checked against the inputs. */
export interface FormValues {
  /** Of a choice or hex; of text or a PIN, its UTF-8. */
  bytes(key: string): Uint8Array
  number(key: string): number
  text(key: string): string
}

export interface CommandForm {
  /** In lower case with dashes, and unique within its application. */
  id: string
  title: string
  /** What it does, or what must come before it. */
  note: string
  inputs: readonly FormInput[]
  /** May throw a `bad-request` for values that do not go together. */
  build(values: FormValues): Uint8Array
}
