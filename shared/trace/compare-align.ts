/** The search takes about this many steps at the worst, and never looks more edits ahead than these. */
const STEPS = 2e8
const LEAST_EDITS = 256
const MOST_EDITS = 4096

type Match = [a: number, b: number]

/**
 * Myers' search for the fewest edits, from `start` on. If `most` are not enough, it takes the way that came furthest.
 * Adds the matches on the way, and gives its end.
 */
function search(a: Int32Array, b: Int32Array, [fromA, fromB]: Match, most: number, matches: Match[]): Match {
  const [width, height] = [a.length - fromA, b.length - fromB]
  // After d edits of which i took an item from A, a way is on the diagonal 2i - d. Each row holds its x, or -1.
  const rows: Int32Array[] = []
  const entry = (edits: number, index: number): [x: number, from: number] => {
    const row = rows[edits - 1]
    if (!row) return [0, 0]
    const [left, above] = [row[index - 1] ?? -1, row[index] ?? -1]
    const right = left >= 0 && left < width ? left + 1 : -1
    const down = above >= 0 && above - (2 * index - edits) <= height ? above : -1
    return right > down ? [right, index - 1] : [down, index]
  }

  let best = { index: 0, score: -1, isEnd: false }
  for (let edits = 0; edits <= most && !best.isEnd; edits++) {
    const row = new Int32Array(edits + 1)
    best = { index: 0, score: Number.NEGATIVE_INFINITY, isEnd: false }
    for (let index = 0; index <= edits; index++) {
      let x = entry(edits, index)[0]
      let y = x - (2 * index - edits)
      while (x >= 0 && x < width && y < height && a[fromA + x] === b[fromB + y]) {
        x++
        y++
      }
      row[index] = x
      // What is left over on one side will take edits too.
      const score = x + y - Math.abs(width - x - (height - y))
      if (x >= 0 && score > best.score) best = { index, score, isEnd: x === width && y === height }
    }
    rows.push(row)
  }

  const found: Match[] = []
  let { index } = best
  const lastX = rows.at(-1)?.[index] ?? 0
  const end: Match = [fromA + lastX, fromB + lastX - (2 * index - (rows.length - 1))]
  for (let edits = rows.length - 1; edits >= 0; edits--) {
    const [start, from] = entry(edits, index)
    for (let x = (rows[edits]?.[index] ?? 0) - 1; x >= start; x--)
      found.push([fromA + x, fromB + x - (2 * index - edits)])
    index = from
  }
  for (const match of found.reverse()) matches.push(match)
  return end
}

/** The indexes of equal keys in the two lists, in order: as many as can be found in bounded time and memory. */
export function align(a: readonly string[], b: readonly string[], total = a.length + b.length): Match[] {
  const numbers = new Map(a.map((key, index) => [key, index]))
  const inB = new Set(b)
  // What the other side lacks altogether cannot match, and would only use up the search.
  const placesA = [...a.keys()].filter((index) => inB.has(a[index] as string))
  const placesB = [...b.keys()].filter((index) => numbers.has(b[index] as string))
  const numbered = (keys: readonly string[], places: number[]) =>
    Int32Array.from(places, (index) => numbers.get(keys[index] as string) as number)
  const [left, right] = [numbered(a, placesA), numbered(b, placesB)]

  const most = Math.min(MOST_EDITS, Math.max(LEAST_EDITS, STEPS / total))
  const matches: Match[] = []
  for (let at: Match = [0, 0]; at[0] < left.length && at[1] < right.length; )
    at = search(left, right, at, most, matches)
  return matches.map(([x, y]) => [placesA[x] as number, placesB[y] as number])
}
