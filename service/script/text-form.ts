import { decodeText } from '../../shared/text.ts'

type Encode = (text: string) => Buffer

const utf8: Encode = (text) => Buffer.from(text)
const utf16le: Encode = (text) => Buffer.from(text, 'utf16le')
const utf16be: Encode = (text) => utf16le(text).swap16()
const marked = (encode: Encode) => (text: string) => encode(`\ufeff${text}`)

/** The reverse of the decoder, so the bytes of any other code page come back as they were too. */
const codePage: Encode = (text) => {
  const characters = new TextDecoder('windows-1252').decode(Uint8Array.from({ length: 256 }, (_, byte) => byte))
  const bytes = new Map([...characters].map((character, byte) => [character, byte]))
  return Buffer.from([...text].map((character) => bytes.get(character) ?? 0x3f))
}

const ENCODINGS = [utf8, ...[utf8, utf16le, utf16be].map(marked), utf16le, utf16be, codePage]

/** The one that most of its lines have. */
function lineEndingOf(text: string): string {
  const counts = new Map([['\n', 0]])
  for (const [ending] of text.matchAll(/\r\n?|\n/g)) counts.set(ending, (counts.get(ending) ?? 0) + 1)
  return [...counts].reduce((most, each) => (each[1] > most[1] ? each : most))[0]
}

/** Encodes text with the line endings of the file that it replaces, and in its encoding if that loses nothing. */
export function encodeLike(old: Buffer, editorText: string): { bytes: Buffer; keepsEncoding: boolean } {
  const oldText = decodeText(old)
  const text = editorText.replaceAll('\n', lineEndingOf(oldText))
  const bytes = ENCODINGS.find((encode) => encode(oldText).equals(old))?.(text)
  return bytes && decodeText(bytes) === text
    ? { bytes, keepsEncoding: true }
    : { bytes: utf8(text), keepsEncoding: false }
}
