import type { ReactNode } from 'react'
import { MASK } from '../../shared/hex.ts'
import type { Place } from '../../shared/script/types.ts'
import { baseName, fileOf } from '../../shared/script/workbench.ts'
import { useApp } from '../app/store.ts'
import { attempt } from '../ui/notices.tsx'
import { showPlace } from './follow.ts'
import { inspectLine } from './inspect.ts'
import type { Doc } from './store.ts'

export const Hint = ({ children }: { children: ReactNode }) => <p className="px-3 py-1.5 text-muted">{children}</p>

/** The service masks these texts as it writes them, so that masking secrets again leaves none on the screen. */
export function MaskHint({ texts }: { texts: (string | undefined)[] }) {
  const reveal = useApp((state) => state.reveal)
  if (!reveal || !texts.some((text) => text?.includes(MASK))) return null
  return <Hint>Secrets stay masked here. The inspector shows those in a command or a reply.</Hint>
}

interface PlaceRowProps {
  /** The script in view, whose name goes without saying. */
  doc: Doc
  place: Place
  /** The place is one of the last run, and not of the text as it is now. */
  inRun: boolean
  icon?: ReactNode
  children: ReactNode
}

/** An item of a list that leads to its line. */
export function PlaceRow({ doc, place, inRun, icon, children }: PlaceRowProps) {
  const { file, line, column } = place
  const show = () => Promise.all([showPlace(place, inRun), inRun && inspectLine(file, line)])
  return (
    <li>
      <button
        type="button"
        onClick={() => attempt(show())}
        className="flex w-full gap-2 px-3 py-0.5 text-left select-text hover:bg-panel"
      >
        <span className="mt-0.5 w-3.5 shrink-0">{icon}</span>
        <span className="min-w-0 flex-1 wrap-anywhere">{children}</span>
        <span className="max-w-[40%] shrink-0 truncate text-muted tabular-nums">
          {file === fileOf(doc) ? 'Line ' : `${baseName(file)}:`}
          {inRun ? line : `${line}:${column}`}
        </span>
      </button>
    </li>
  )
}
