import { utf8 } from '../bytes.ts'
import { bytesIn, type Span } from '../field.ts'
import { toHex } from '../hex.ts'
import { mergeSpans } from '../mask.ts'

const MOST_NUMBERS = 16

/** Knows card numbers again wherever they turn up: under a proprietary tag, half a byte off, or as text. */
export class CardNumbers {
  /** In hex. */
  readonly #forms = new Set<string>()

  /** Takes the numbers with which secrets start, as tags 5A and 57 do. */
  learn(bytes: Uint8Array, secrets: readonly Span[]): void {
    for (const span of secrets) {
      const number = /^([1-9]\d{11,18})(?:[DF]|$)/.exec(toHex(bytesIn(bytes, span)))?.[1]
      if (number && this.#forms.size < MOST_NUMBERS * 2) this.#forms.add(number).add(toHex(utf8(number)))
    }
  }

  /** `secrets`, and each place where `bytes` have one of the numbers. */
  withKnown(bytes: Uint8Array, secrets: Span[]): Span[] {
    if (this.#forms.size === 0) return secrets
    const hex = toHex(bytes)
    const found = [...secrets]
    for (const form of this.#forms) {
      for (let at = hex.indexOf(form); at >= 0; at = hex.indexOf(form, at + form.length)) {
        found.push({ offset: at >> 1, length: ((at + form.length + 1) >> 1) - (at >> 1) })
      }
    }
    return mergeSpans(found)
  }
}
