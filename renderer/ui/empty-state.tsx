import type { LucideIcon } from 'lucide-react'
import type { ReactNode } from 'react'

interface EmptyStateProps {
  icon?: LucideIcon
  title: string
  /** What to do next. */
  text: string
  children?: ReactNode
}

export function EmptyState({ icon: Icon, title, text, children }: EmptyStateProps) {
  return (
    <div className="flex min-h-full flex-col items-center justify-center gap-1 px-6 py-3 text-center">
      {Icon && <Icon aria-hidden strokeWidth={1.25} className="mb-1 size-8 text-muted" />}
      <p className="font-medium">{title}</p>
      <p className="max-w-96 text-sm text-muted">{text}</p>
      {children && <div className="mt-2 flex flex-wrap justify-center gap-2">{children}</div>}
    </div>
  )
}
