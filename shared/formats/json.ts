import { messageOf } from '../errors.ts'
import type { Image } from '../memory/image.ts'
import { type HexRule, hexField, named } from './lines.ts'
import { badFile, cutShort } from './reading.ts'

type Step = string | number

const MOST_SEARCHED = 256 * 1024

const lineAt = (text: string, index: number) => text.slice(0, index).split('\n').length

function complaint(text: string): string {
  try {
    JSON.parse(text)
    return ''
  } catch (error) {
    return messageOf(error)
  }
}

/** V8 gives no position for a stray token, so look for the shortest start of the text that has one. */
function strayTokenAt(text: string): number {
  let [good, bad] = [0, text.length]
  while (bad - good > 1) {
    const middle = (good + bad) >> 1
    if (complaint(text.slice(0, middle)).startsWith('Unexpected token')) bad = middle
    else good = middle
  }
  return good
}

// The engine's own message is not passed on, since it quotes the text, keys and all.
function syntaxError(text: string, message: string): Error {
  const [, position] = /at position (\d+)/.exec(message) ?? []
  // The search parses the text some twenty times.
  if (!position && message.startsWith('Unexpected token') && text.length > MOST_SEARCHED)
    return badFile('The JSON is not valid.')
  const unplaced = () => (message.startsWith('Unexpected token') ? strayTokenAt(text) : text.length)
  const index = position ? Number(position) : unplaced()
  const line = lineAt(text, index)
  const ended = index >= text.length
  return ended ? cutShort(`its JSON breaks off at line ${line}`) : badFile(`The JSON is not valid at line ${line}.`)
}

/** A value in a JSON file that can say where it stands. Case does not count, so names and strings are in lower case. */
export class Json {
  readonly value: unknown
  readonly #text: string
  readonly #path: Step[]

  private constructor(value: unknown, text: string, path: Step[]) {
    this.value = value
    this.#text = text
    this.#path = path
  }

  static parse(source: string): Json {
    const text = source.trimEnd().toLowerCase()
    try {
      return new Json(JSON.parse(text), text, [])
    } catch (error) {
      throw syntaxError(text, messageOf(error))
    }
  }

  get exists(): boolean {
    return this.value !== undefined && this.value !== null
  }

  at(step: Step): Json {
    const name = String(step).toLowerCase()
    const parent = Object(this.value) as Record<string, unknown>
    return new Json(Object.hasOwn(parent, name) ? parent[name] : undefined, this.#text, [...this.#path, step])
  }

  /** Its path and line, to start a sentence with. For a value that is missing, the line is its parent's. */
  place(): string {
    let index = 0
    const advance = (piece: string) => {
      index = Math.max(index, this.#text.indexOf(piece, index))
    }
    for (const step of this.#path) if (typeof step === 'string') advance(JSON.stringify(step.toLowerCase()))
    if (typeof this.value === 'string') advance(JSON.stringify(this.value))
    return `${named(this.#path.join('.'))} at line ${lineAt(this.#text, index)}`
  }

  /** The error for a value that is not what it should be. */
  not(wanted: string): Error {
    return badFile(`${this.place()} is ${this.exists ? `not ${wanted}` : 'missing'}.`)
  }

  names(): string[] {
    if (typeof this.value !== 'object' || this.value === null) throw this.not('an object')
    return Object.keys(this.value)
  }

  items(): Json[] {
    if (!Array.isArray(this.value)) throw this.not('a list')
    return this.value.map((_, index) => this.at(index))
  }

  hex(rule?: HexRule): Image {
    if (typeof this.value !== 'string') throw this.not('a string of hex')
    return hexField(this.value, () => this.place(), rule)
  }

  /** Nothing if it is missing or empty. */
  optionalHex(...sizes: number[]): string | undefined {
    return this.exists && this.value !== '' ? this.hex(sizes.length > 0 ? { sizes } : {}) : undefined
  }
}
