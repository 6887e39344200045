import { concat, word } from '../bytes.ts'

/** A command as a card reads it. Kept apart from the client's parser, so that the two check each other. */
export interface Request {
  cla: number
  ins: number
  p1: number
  p2: number
  data: Uint8Array
  /** The most bytes that the reply may have; 0 without an Le field. */
  ne: number
  /** Le is all zeros: "as much as there is". */
  wantsAll: boolean
}

/** Reads the body by ISO 7816-3, table 13; gives nothing where the lengths do not add up. */
export function readRequest(bytes: Uint8Array): Request | undefined {
  const [cla, ins, p1, p2] = bytes
  if (cla === undefined || ins === undefined || p1 === undefined || p2 === undefined) return undefined
  const extended = bytes.length >= 7 && bytes[4] === 0
  const width = extended ? 2 : 1
  let body = bytes.subarray(extended ? 5 : 4)
  const takeLength = () => {
    const value = extended ? ((body[0] ?? 0) << 8) | (body[1] ?? 0) : (body[0] ?? 0)
    body = body.subarray(width)
    return value
  }

  let data = body.subarray(0, 0)
  if (body.length > width) {
    const nc = takeLength()
    if (nc === 0 || nc > body.length) return undefined
    data = body.subarray(0, nc)
    body = body.subarray(nc)
  }
  if (body.length === 0) return { cla, ins, p1, p2, data, ne: 0, wantsAll: false }
  if (body.length !== width) return undefined
  const le = takeLength()
  return { cla, ins, p1, p2, data, ne: le || 256 ** width, wantsAll: le === 0 }
}

export const reply = (sw: number, data: ArrayLike<number> = []): Uint8Array => concat(data, word(sw))
