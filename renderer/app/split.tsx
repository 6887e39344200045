import type { ReactNode } from 'react'
import { Group, type Layout, type Orientation, Panel, Separator } from 'react-resizable-panels'
import { call } from '../bridge/client.ts'
import { attempt } from '../ui/notices.tsx'
import { useApp } from './store.ts'

export const Pane = Panel

export const saveLayout = (id: string, layout: Layout): void =>
  void attempt(call('settings.update', { layouts: { [id]: layout } }))

/** Panes whose sizes are remembered under `id`. */
export function Split({ id, orientation, children }: { id: string; orientation: Orientation; children: ReactNode }) {
  return (
    <Group
      id={id}
      orientation={orientation}
      // The library's cursor needs a style sheet that the content security policy refuses.
      disableCursor
      defaultLayout={useApp.getState().settings?.layouts[id]}
      onLayoutChanged={(layout, { isUserInteraction }) => {
        if (isUserInteraction) saveLayout(id, layout)
      }}
    >
      {children}
    </Group>
  )
}

export function Divider({ label }: { label: string }) {
  return (
    <Separator
      aria-label={label}
      className="relative z-10 bg-line outline-offset-0 before:absolute before:inset-0 hover:bg-accent aria-[orientation=horizontal]:before:-inset-y-1 aria-[orientation=vertical]:before:-inset-x-1 aria-[orientation=horizontal]:h-px aria-[orientation=horizontal]:cursor-row-resize aria-[orientation=vertical]:w-px aria-[orientation=vertical]:cursor-col-resize"
    />
  )
}
