import { CircleAlert, Info, TriangleAlert } from 'lucide-react'
import type { ReactNode } from 'react'
import type { Problem } from '../../shared/errors.ts'

const TONES = {
  note: { Icon: Info, box: 'bg-panel', icon: 'text-muted' },
  warning: { Icon: TriangleAlert, box: 'border-warning/30 bg-warning-wash', icon: 'text-warning' },
  error: { Icon: CircleAlert, box: 'border-error/30 bg-error-wash', icon: 'text-error' },
}

/** The user's own Cancel is no error. */
export const toneOf = ({ code }: Pick<Problem, 'code'>) => (code === 'cancelled' ? 'note' : 'error')

interface CalloutProps {
  tone: keyof typeof TONES
  message: string
  advice?: string
  className?: string
  /** Buttons that act on it. */
  children?: ReactNode
}

/** What is wrong, and what to do about it. */
export function Callout({ tone, message, advice, className = '', children }: CalloutProps) {
  const { Icon, box, icon } = TONES[tone]
  return (
    <div
      role={tone === 'error' ? 'alert' : 'note'}
      className={`flex gap-2 rounded-md border px-2.5 py-1.5 text-sm ${box} ${className}`}
    >
      <Icon aria-hidden className={`mt-0.5 size-3.5 shrink-0 ${icon}`} />
      <div className="min-w-0 flex-1 wrap-anywhere">
        <p>{message}</p>
        {advice && <p className="text-muted">{advice}</p>}
        {children && <div className="flex flex-wrap gap-x-4">{children}</div>}
      </div>
    </div>
  )
}
