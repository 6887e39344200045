import { concat, joinBytes, word } from '../bytes.ts'
import { CardscopeError } from '../errors.ts'
import { FLAG, type NdefRecord, newRecord, TNF, typeBytesOf } from './record.ts'
import { LANGUAGE_LENGTH, textPayload, uriPayload } from './well-known.ts'

/** What one byte of length can count: a type, an id, or the payload of a short record. */
export const MOST_SHORT_BYTES = 255

function encodeChunk(record: NdefRecord, place: number): Uint8Array {
  const { tnf, id, payload } = record
  const type = typeBytesOf(record)
  if (Math.max(type.length, id.length) > MOST_SHORT_BYTES) {
    throw new CardscopeError('bad-request', `A record's type and id can have at most ${MOST_SHORT_BYTES} bytes each.`)
  }
  const { length } = payload
  const isShort = length <= MOST_SHORT_BYTES
  return concat(
    [place | (isShort ? FLAG.short : 0) | (id.length > 0 ? FLAG.id : 0) | tnf, type.length],
    isShort ? [length] : concat(word(length >>> 16), word(length)),
    id.length > 0 ? [id.length] : [],
    type,
    id,
    payload,
  )
}

/** Only the first chunk has the type and the id. */
function chunksOf(record: NdefRecord, size: number): { chunk: NdefRecord; isLast: boolean }[] {
  const total = Math.ceil(record.payload.length / size)
  if (total <= 1) return [{ chunk: record, isLast: true }]
  return Array.from({ length: total }, (_, index) => {
    const payload = record.payload.subarray(index * size, (index + 1) * size)
    const chunk = index === 0 ? { ...record, payload } : newRecord(TNF.unchanged, '', payload)
    return { chunk, isLast: index === total - 1 }
  })
}

/** A payload of more than `chunkSize` bytes is cut into chunks. No records give no bytes. */
export function encodeMessage(records: readonly NdefRecord[], { chunkSize }: { chunkSize?: number } = {}): Uint8Array {
  if (chunkSize !== undefined && !(Number.isInteger(chunkSize) && chunkSize > 0)) {
    throw new CardscopeError('bad-request', `The size of a chunk must be a whole number from 1, not ${chunkSize}.`)
  }
  const chunks = records.flatMap((record) => chunksOf(record, chunkSize ?? Number.POSITIVE_INFINITY))
  return joinBytes(
    chunks.map(({ chunk, isLast }, index) => {
      const place = (index === 0 ? FLAG.begin : 0) | (index === chunks.length - 1 ? FLAG.end : 0)
      return encodeChunk(chunk, place | (isLast ? 0 : FLAG.chunk))
    }),
  )
}

export const isLanguageCode = (code: string): boolean => /^[a-z0-9-]+$/i.test(code) && code.length <= LANGUAGE_LENGTH

/** In UTF-8. */
export function textRecord(text: string, language: string): NdefRecord {
  if (!isLanguageCode(language)) {
    throw new CardscopeError('bad-request', `"${language}" is not a language code.`, 'Use one such as en or de-CH.')
  }
  return newRecord(TNF.wellKnown, 'T', textPayload(text, language))
}

export const uriRecord = (uri: string): NdefRecord => newRecord(TNF.wellKnown, 'U', uriPayload(uri))

/** A message of one text record, in UTF-8. */
export const textMessage = (text: string, language = 'en'): Uint8Array => encodeMessage([textRecord(text, language)])

/** A message of one URI record. */
export const uriMessage = (uri: string): Uint8Array => encodeMessage([uriRecord(uri)])
