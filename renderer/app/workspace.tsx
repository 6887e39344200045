import { Tabs } from 'radix-ui'
import { type ComponentType, lazy, Suspense } from 'react'
import { CardHeader } from '../card/card-header.tsx'
import { CardTab } from '../card/card-tab.tsx'
import { ConsoleTab } from '../console/console-tab.tsx'
import { DecodeTab } from '../decode/decode-tab.tsx'
import { MemoryTab } from '../memory/memory-tab.tsx'
import { ReaderTab } from '../reader/reader-tab.tsx'
import { showTab, TABS, type Tab, useApp } from './store.ts'

const CONTENTS: Record<Tab, ComponentType> = {
  card: CardTab,
  console: ConsoleTab,
  memory: MemoryTab,
  // Its editor is a quarter of the page's code, which the first screen does without.
  scripts: lazy(() => import('../scripts/scripts-tab.tsx')),
  decode: DecodeTab,
  reader: ReaderTab,
}

export function Workspace() {
  const tab = useApp((state) => state.tab)
  const Content = CONTENTS[tab]
  return (
    <Tabs.Root
      value={tab}
      onValueChange={(value) => showTab(value as Tab)}
      // A tab puts the cursor into its input, so arrow keys alone must not open it.
      activationMode="manual"
      className="@container flex h-full flex-col"
    >
      <CardHeader />
      <Tabs.List aria-label="Views" className="flex shrink-0 border-b px-2">
        {Object.entries(TABS).map(([value, title]) => (
          <Tabs.Trigger
            key={value}
            value={value}
            className="-mb-px border-b-2 border-transparent px-2 pt-1 pb-1.5 font-medium text-muted hover:text-ink aria-selected:border-accent aria-selected:text-ink"
          >
            {title}
          </Tabs.Trigger>
        ))}
      </Tabs.List>
      <Tabs.Content value={tab} className="min-h-0 flex-1 overflow-y-auto">
        <Suspense fallback={<p className="p-3 text-sm text-muted">Loading the editor…</p>}>
          <Content />
        </Suspense>
      </Tabs.Content>
    </Tabs.Root>
  )
}
