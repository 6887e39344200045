import { create } from 'zustand'
import type { Question } from '../../shared/control/panel.ts'
import type { ReaderId } from '../../shared/readers.ts'
import { Badge } from '../ui/badge.tsx'
import { Callout } from '../ui/callout.tsx'
import { ConfirmDialog } from '../ui/confirm-dialog.tsx'

/** What the user is about to do. */
export interface Proposal {
  reader: ReaderId
  title: string
  yes: string
  changes?: { label: string; before: string; after: string; isPermanent: boolean }[]
  /** The bytes that would be sent. */
  commands?: string[]
  /** What it leaves undone. */
  note?: string
}

/** One that shows no commands needs no reader. */
type Asking = Omit<Proposal, 'reader'> & Partial<Proposal>

export const useQuestion = create<{ open?: Asking & Question & { answer(agreed: boolean): void } }>(() => ({}))

export function ask(question: Asking & Question): Promise<boolean> {
  useQuestion.getState().open?.answer(false)
  return new Promise((resolve) => {
    const answer = (agreed: boolean) => {
      useQuestion.setState({ open: undefined })
      resolve(agreed)
    }
    useQuestion.setState({ open: { ...question, answer } })
  })
}

/** Makes a request; while the service answers with a question, puts that to the user, and asks again. */
export async function withConsent<T extends object>(
  proposal: Asking,
  agreed: string[],
  request: (agreed: string[]) => Promise<T | Question>,
): Promise<T | undefined> {
  const result = await request(agreed)
  if (!('risks' in result)) return result
  return (await ask({ ...proposal, ...result })) ? withConsent(proposal, result.risks, request) : undefined
}

export function QuestionDialog() {
  const question = useQuestion((state) => state.open)
  if (!question) return null
  const { reader, title, yes, isGrave, risks, changes = [], commands = [], note, answer } = question
  return (
    <ConfirmDialog title={title} no="Cancel" yes={yes} isGrave={isGrave} onAnswer={answer}>
      <div className="flex max-h-[55vh] flex-col gap-2 overflow-y-auto text-sm wrap-anywhere">
        {risks.map((risk) => (
          <Callout key={risk} tone="warning" message={risk} />
        ))}
        {changes.length > 0 && (
          <ul aria-label="Changes" className="border-b">
            {changes.map(({ label, before, after, isPermanent }) => (
              <li key={label} className="flex items-baseline gap-1.5 border-t py-1">
                {label}
                {isPermanent && <Badge>Permanent</Badge>}
                <span className="ml-auto text-muted">{before} →</span>
                <span className="font-medium">{after}</span>
              </li>
            ))}
          </ul>
        )}
        {commands.length > 0 && (
          <p className="text-muted">
            To {reader?.name}: <span className="font-mono">{commands.join('; ')}</span>
          </p>
        )}
        {note && <p className="text-muted">{note}</p>}
      </div>
    </ConfirmDialog>
  )
}
