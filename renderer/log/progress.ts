import { create } from 'zustand'

/** Work shorter than this is over before anyone could read of it. */
const SLOW_MS = 250

export const useProgress = create<{ work?: { label: string; fraction: number } }>(() => ({}))

/** Shows work on a log above its lines, if it takes a while. */
export async function withProgress<T>(
  label: string,
  task: (report: (fraction: number) => void) => Promise<T>,
): Promise<T> {
  const work = { label, fraction: 0 }
  const timer = setInterval(() => useProgress.setState({ work: { ...work } }), SLOW_MS)
  try {
    return await task((fraction) => {
      work.fraction = fraction
    })
  } finally {
    clearInterval(timer)
    useProgress.setState({ work: undefined })
  }
}
