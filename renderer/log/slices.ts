const SLICE_MS = 15
const PAGE_ITEMS = 2000

export function* pagesOf<T>(items: readonly T[]): Generator<T[]> {
  for (let start = 0; start < items.length; start += PAGE_ITEMS) yield items.slice(start, start + PAGE_ITEMS)
}

/** Not a timer, which a browser slows down to one a second in a tab that is out of view. */
export const breathe = () =>
  new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel()
    port1.onmessage = resolve
    port2.postMessage(null)
  })

/** Hands a long run of work over in parts, and lets the page draw and react between them. */
export async function* slices<T>(items: Iterable<T>): AsyncGenerator<T[]> {
  let slice: T[] = []
  let end = performance.now() + SLICE_MS
  for (const item of items) {
    if (slice.push(item) % 64 > 0 || performance.now() < end) continue
    yield slice
    await breathe()
    slice = []
    end = performance.now() + SLICE_MS
  }
  yield slice
}
