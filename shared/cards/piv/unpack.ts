import { Decompress } from 'fflate'
import { joinBytes } from '../../bytes.ts'
import { grouped } from '../../text.ts'

/** Far more than any certificate that a card has room for. */
const MOST_BYTES = 65_536
/** A byte can unpack to a thousand, so only a few go in at a time. */
const STEP = 128

/** Unpacks a certificate, or says why not. */
export function unpack(packed: Uint8Array): Uint8Array | string {
  const pieces: Uint8Array[] = []
  let size = 0
  const stream = new Decompress((piece) => {
    pieces.push(piece)
    size += piece.length
  })
  try {
    for (let at = 0; at < packed.length && size <= MOST_BYTES; at += STEP) {
      stream.push(packed.subarray(at, at + STEP), at + STEP >= packed.length)
    }
  } catch {
    return 'The certificate is compressed, and cannot be unpacked.'
  }
  return size > MOST_BYTES ? `The certificate unpacks to more than ${grouped(MOST_BYTES)} bytes.` : joinBytes(pieces)
}
