import { concat, utf8 } from '../bytes.ts'
import type { Meaning } from './record.ts'

// The payloads of the NFC Forum's text and URI records.

/** By their code. */
export const URI_PREFIXES = [
  '',
  ...`http://www. https://www. http:// https:// tel: mailto: ftp://anonymous:anonymous@ ftp://ftp. ftps:// sftp://
    smb:// nfs:// ftp:// dav:// news: telnet:// imap: rtsp:// urn: pop: sip: sips: tftp: btspp:// btl2cap:// btgoep://
    tcpobex:// irdaobex:// file:// urn:epc:id: urn:epc:tag: urn:epc:pat: urn:epc:raw: urn:epc: urn:nfc:`.split(/\s+/),
]

export const IS_UTF16 = 0x80
export const LANGUAGE_LENGTH = 0x3f

export function uriPayload(uri: string): Uint8Array {
  const prefix = URI_PREFIXES.reduce((best, each) => (uri.startsWith(each) && each.length > best.length ? each : best))
  return concat([URI_PREFIXES.indexOf(prefix)], utf8(uri.slice(prefix.length)))
}

/** Gives nothing for an empty payload or a reserved code. */
export function readUri(payload: Uint8Array): { uri: string } | undefined {
  const prefix = URI_PREFIXES[payload[0] ?? -1]
  return prefix === undefined ? undefined : { uri: prefix + new TextDecoder().decode(payload.subarray(1)) }
}

export const textPayload = (text: string, language: string): Uint8Array =>
  concat([language.length], utf8(language), utf8(text))

/** Gives nothing where the payload ends before its language does. */
export function readText(payload: Uint8Array): Required<Pick<Meaning, 'text' | 'language' | 'encoding'>> | undefined {
  const [status = 0] = payload
  const start = 1 + (status & LANGUAGE_LENGTH)
  if (start > payload.length) return undefined
  const bytes = payload.subarray(start)
  // With no byte-order mark, UTF-16 has its high byte first.
  const encoding = status & IS_UTF16 ? (bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-16be') : 'utf-8'
  return {
    text: new TextDecoder(encoding).decode(bytes),
    language: new TextDecoder().decode(payload.subarray(1, start)),
    encoding: status & IS_UTF16 ? 'UTF-16' : 'UTF-8',
  }
}
