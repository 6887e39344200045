import { startsWith } from '../bytes.ts'
import { fromHex } from '../hex.ts'
import { decodeText } from '../text.ts'

// Each is long enough that no UID is likely to start with it.
const SIGNATURES: Record<string, string> = {
  '89504E470D0A1A0A': 'a PNG picture',
  FFD8FFE00010: 'a JPEG picture',
  '474946383961': 'a GIF picture',
  '504B0304': 'a ZIP archive or an office document',
  '1F8B0800': 'a gzip archive',
  '1F8B0808': 'a gzip archive',
  '377ABCAF271C': 'a 7-Zip archive',
  '526172211A07': 'a RAR archive',
  '255044462D': 'a PDF document',
  '7B5C72746631': 'an RTF document',
  '7F454C46': 'a program',
  '4D5A9000': 'a program',
  '0A0D0D0A': 'a packet capture',
  D4C3B2A1: 'a packet capture',
}

/** What a file of a well-known other kind is. */
export const foreignKind = (bytes: Uint8Array): string | undefined =>
  Object.entries(SIGNATURES).find(([signature]) => startsWith(bytes, fromHex(signature)))?.[1]

const HEAD_BYTES = 256
/** How the text formats start, and no card's memory does. */
const MARK = /^\s*(filetype:|\+sector:|\{\s*"\w{4,}"|[0-9a-f]{8}\s+[0-9a-f]{8}|[0-9a-f]{32})/i

/** Goes by the start alone, so that text which is damaged further on is not taken for a card's memory. */
export function isText(bytes: Uint8Array): boolean {
  const head = bytes.subarray(0, HEAD_BYTES)
  const text = decodeText(head)
  if (MARK.test(text)) return true
  if (/[^\s -\u{10ffff}]/u.test(text)) return false
  // Nearly any bytes pass for UTF-16 or Windows-1252, but then few of them come out as ASCII.
  const mostlyAscii = text.replace(/[^\s -~]/g, '').length * 2 >= text.length
  return mostlyAscii || !new TextDecoder().decode(head, { stream: true }).includes('\ufffd')
}
