/** Stands for any number of bytes, none included. */
export const ANY_BYTES = -1

/** One byte, of which only the bits in `mask` must be as in `value`. */
export const someBits = (value: number, mask: number): number => ((~mask & 0xff) << 8) | (value & mask)

/** Alternatives, each a row of bytes, `someBits` and `ANY_BYTES`. Plain numbers, so that it can cross to a helper. */
export type Pattern = readonly (readonly number[])[]

const fits = (item: number, byte: number): boolean => (byte & ~(item >> 8)) === (item & 0xff)

/** Only the last `ANY_BYTES` is ever tried again, so no pattern takes more than its length times the reply's. */
function matchesRow(row: readonly number[], bytes: Uint8Array): boolean {
  let next = 0
  let afterAny = -1
  let resume = 0
  for (let at = 0; at < bytes.length; ) {
    const item = row[next]
    if (item === ANY_BYTES) {
      afterAny = ++next
      resume = at
    } else if (item !== undefined && fits(item, bytes[at] as number)) {
      next++
      at++
    } else if (afterAny < 0) {
      return false
    } else {
      next = afterAny
      at = ++resume
    }
  }
  while (row[next] === ANY_BYTES) next++
  return next === row.length
}

/** Whether one alternative covers all of `bytes`. */
export const matches = (pattern: Pattern, bytes: Uint8Array): boolean => pattern.some((row) => matchesRow(row, bytes))
