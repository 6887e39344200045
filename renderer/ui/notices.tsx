import { X } from 'lucide-react'
import { create } from 'zustand'
import { type Problem, toProblem } from '../../shared/errors.ts'
import { Button } from './button.tsx'
import { Callout, toneOf } from './callout.tsx'

const MOST_NOTICES = 3

const useNotices = create<{ problems: (Problem & { isLasting: boolean })[] }>(() => ({ problems: [] }))

const without = (message: string) => useNotices.getState().problems.filter((each) => each.message !== message)

/** Shows a problem that has no place of its own on the screen. A lasting one is not about the user's last step. */
export function notify(problem: Problem, isLasting = false): void {
  useNotices.setState({ problems: [...without(problem.message), { ...problem, isLasting }].slice(-MOST_NOTICES) })
}

/** New work, on a reader or a file, outdates what went wrong with the last. */
export function dismissReaderNotices(): void {
  useNotices.setState(({ problems }) => ({
    problems: problems.filter(({ code, isLasting }) => (isLasting && code === 'bad-file') || code === 'binding-failed'),
  }))
}

/** Waits for work that nobody else waits for, so that its failure still reaches the screen. */
export async function attempt(work: Promise<unknown>): Promise<void> {
  await work.catch((error) => notify(toProblem(error)))
}

export function Notices() {
  const problems = useNotices((state) => state.problems)
  return (
    <section aria-label="Notices" className="fixed right-3 bottom-10 z-40 flex w-96 flex-col gap-2">
      {problems.map(({ code, message, advice }) => (
        <div key={message} className="popup relative border-0">
          <Callout tone={toneOf({ code })} message={message} advice={advice} className="pr-8" />
          <Button
            look="quiet"
            icon={X}
            title="Dismiss"
            className="absolute top-1 right-1"
            onClick={() => useNotices.setState({ problems: without(message) })}
          />
        </div>
      ))}
    </section>
  )
}
