import { decodeCommand, decodeResponse } from './apdu/decode.ts'
import { decodeAts } from './atr/contactless.ts'
import { decodeAtr } from './atr/decode.ts'
import { decodeCcid } from './ccid/decode.ts'
import type { Decoded } from './field.ts'
import { decodeClassic } from './memory/classic/parts.ts'
import { decodeNdef } from './ndef/decode.ts'
import { explainTlv } from './tlv/payment.ts'

interface Decoder {
  title: string
  example: string
  /** `command` is what a response answers; only the decoders of responses use it. */
  decode(bytes: Uint8Array, command?: Uint8Array): Decoded
}

/** What `cardscope decode` and the Decode tab offer. */
export const DECODERS = {
  atr: { title: 'ATR', example: '3B 95 13 81 01 80 73 FF 01 00 0B', decode: decodeAtr },
  apdu: {
    title: 'Command',
    example: '00 A4 04 00 07 A0 00 00 00 03 10 10 00',
    decode: (bytes) => decodeCommand(bytes),
  },
  sw: { title: 'Response', example: '6A 82', decode: (bytes, command) => decodeResponse(bytes, { command }) },
  tlv: { title: 'BER-TLV', example: '6F 11 84 07 A0 00 00 00 03 10 10 A5 06 50 04 56 49 53 41', decode: explainTlv },
  ndef: { title: 'NDEF', example: 'D1 01 0C 55 04 65 78 61 6D 70 6C 65 2E 63 6F 6D', decode: decodeNdef },
  classic: {
    title: 'Classic',
    example: 'FF FF FF FF FF FF 78 77 88 69 FF FF FF FF FF FF',
    decode: decodeClassic,
  },
  ats: { title: 'ATS', example: '06 75 77 81 02 80', decode: decodeAts },
  ccid: {
    title: 'CCID',
    example: '6F 09 00 00 00 00 17 00 00 00 00 40 05 00 84 00 00 08 C9',
    decode: decodeCcid,
  },
} as const satisfies Record<string, Decoder>

export type DecoderName = keyof typeof DECODERS

export const DECODER_NAMES = Object.keys(DECODERS) as DecoderName[]
