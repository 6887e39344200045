import { CardscopeError } from '../../shared/errors.ts'
import { breathe, pagesOf } from './slices.ts'
import type { FromWorker, Jobs } from './worker.ts'

const BROKEN = new CardscopeError('internal', 'The work on the log has stopped.', 'Reload the page, and try again.')

/** Runs a job of `worker.ts`. After `signal` has stopped it, it never settles. */
export function runAside<Job extends keyof Jobs>(
  job: Job,
  [given, input]: Parameters<Jobs[Job]>,
  signal?: AbortSignal,
): Promise<ReturnType<Jobs[Job]>> {
  const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' })
  signal?.addEventListener('abort', () => worker.terminate())
  async function send() {
    for (const page of pagesOf<unknown>(given)) {
      if (signal?.aborted) return
      worker.postMessage(page)
      await breathe()
    }
    worker.postMessage({ job, input })
  }
  const items: unknown[] = []
  return new Promise<ReturnType<Jobs[Job]>>((resolve, reject) => {
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
      if (Array.isArray(data)) items.push(...data)
      else if (data.ok) resolve({ items, rest: data.value } as ReturnType<Jobs[Job]>)
      else reject(CardscopeError.from(data.problem))
    }
    worker.onerror = () => reject(BROKEN)
    send().catch(reject)
  }).finally(() => worker.terminate())
}
