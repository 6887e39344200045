import type { Image } from '../memory/image.ts'
import { type HexRule, hexField, type Line, named } from './lines.ts'
import { badFile, cutShort } from './reading.ts'

const keyOf = (name: string) => name.toLowerCase().replaceAll(' ', '')

/** The `Name: value` lines of a Flipper file. Case and spaces in a name do not count. */
export class FlipperFields {
  readonly #fields = new Map<string, Line>()
  readonly #lastLine: number

  constructor(lines: Line[]) {
    this.#lastLine = lines.at(-1)?.number ?? 0
    for (const { number, text } of lines) {
      const colon = text.indexOf(':')
      if (colon < 0 && number === this.#lastLine) throw cutShort(`it breaks off at line ${number}`)
      if (colon < 0) throw badFile(`The text at line ${number} is not of the form "Name: value".`)
      const name = text.slice(0, colon)
      const earlier = this.#fields.get(keyOf(name))
      if (earlier) throw badFile(`${named(name)} at line ${number} is at line ${earlier.number} too.`)
      this.#fields.set(keyOf(name), { number, text: text.slice(colon + 1).trim() })
    }
  }

  has(name: string): boolean {
    return this.#fields.has(keyOf(name))
  }

  #line(name: string): Line {
    const line = this.#fields.get(keyOf(name))
    if (line) return line
    throw badFile(`The file ends at line ${this.#lastLine} with no "${name}": it is cut short, or a line is lost.`)
  }

  /** Its name and line, to start a sentence with. */
  place(name: string): string {
    return `"${name}" at line ${this.#line(name).number}`
  }

  text(name: string): string {
    return this.#line(name).text
  }

  /** The entry of a table that the field names. */
  choice<T>(name: string, table: Record<string, T>): T | undefined {
    return Object.entries(table).find(([word]) => keyOf(word) === keyOf(this.text(name)))?.[1]
  }

  hex(name: string, rule: HexRule): Image {
    return hexField(this.text(name), () => this.place(name), rule)
  }

  number(name: string, most: number): number {
    const text = this.text(name)
    if (/^\d+$/.test(text) && Number(text) <= most) return Number(text)
    throw badFile(`${this.place(name)} is not a number from 0 to ${most}.`)
  }

  /** The lines "Block 0", "Block 1" and so on, of which there must be exactly `total`. */
  rows(name: string, total: number, bytes: number): Image[] {
    const extra = `${name} ${total}`
    if (this.has(extra)) throw badFile(`${this.place(extra)} is past the end of the card that the file names.`)
    return Array.from({ length: total }, (_, row) => this.hex(`${name} ${row}`, { sizes: [bytes], unknown: '?' }))
  }
}
