import { ScanSearch } from 'lucide-react'
import type { Role } from '../../shared/field.ts'
import { visible } from '../../shared/text.ts'
import { Button } from '../ui/button.tsx'
import { Callout } from '../ui/callout.tsx'
import { roleColour } from '../ui/colours.ts'
import { EmptyState } from '../ui/empty-state.tsx'
import { SectionView } from './section-view.tsx'
import { useInspector } from './store.ts'

const LEGEND: [Role, string][] = [
  ['header', 'Header, tag'],
  ['parameter', 'Parameter'],
  ['length', 'Length'],
  ['data', 'Data'],
  ['check', 'Result'],
]

export function Inspector() {
  const subject = useInspector((state) => state.subject)
  return (
    <section aria-label="Inspector" className="@container flex h-full flex-col bg-panel">
      <h2 className="caption flex h-9 shrink-0 items-center px-3">Inspector</h2>
      <div className="min-h-0 flex-1 overflow-y-auto">
        {subject ? (
          <>
            <div className="px-3 pb-2">
              <p className="font-semibold wrap-anywhere">{visible(subject.title)}</p>
              <p className="text-sm wrap-anywhere text-muted">{visible(subject.note ?? '')}</p>
              <div className="flex flex-wrap gap-x-4">
                {subject.actions?.map(({ title, run }) => (
                  <Button key={title} look="link" className="h-6 max-w-full" onClick={run}>
                    <span className="truncate">{visible(title)}</span>
                  </Button>
                ))}
              </div>
              {subject.warnings?.map((warning) => (
                <Callout key={warning} tone="warning" message={visible(warning)} className="mt-2" />
              ))}
              {subject.problem && <Callout tone="warning" {...subject.problem} className="mt-2" />}
            </div>
            {subject.sections.map((section) => (
              // New bytes start with a fresh selection.
              <SectionView key={section.name + section.hex} section={section} />
            ))}
          </>
        ) : (
          <EmptyState
            icon={ScanSearch}
            title="Nothing to inspect"
            text="Choose a card, a reply or a line of the log to see what each of its bytes means."
          />
        )}
      </div>
      {subject && (
        <ul aria-label="Colours" className="flex shrink-0 flex-wrap gap-x-2.5 border-t px-3 py-1 text-xs">
          {LEGEND.map(([role, name]) => (
            <li key={role} className={roleColour(role)}>
              {name}
            </li>
          ))}
        </ul>
      )}
    </section>
  )
}
