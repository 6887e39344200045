import { Tabs } from 'radix-ui'
import type { ComponentType } from 'react'
import { CardHeader } from '../card/card-header.tsx'
import { CardTab } from '../card/card-tab.tsx'
import { ConsoleTab } from '../console/console-tab.tsx'
import { DecodeTab } from '../decode/decode-tab.tsx'
import { lazyPart } from './lazy.tsx'
import { showTab, TABS, type Tab, useApp } from './store.ts'

const CONTENTS: Record<Tab, ComponentType> = {
  card: CardTab,
  console: ConsoleTab,
  explorer: lazyPart(async () => (await import('../explorer/explorer-tab.tsx')).ExplorerTab),
  memory: lazyPart(async () => (await import('../memory/memory-tab.tsx')).MemoryTab),
  scripts: lazyPart(async () => (await import('../scripts/scripts-tab.tsx')).ScriptsTab),
  decode: DecodeTab,
  reader: lazyPart(async () => (await import('../reader/reader-tab.tsx')).ReaderTab),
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
        <Content />
      </Tabs.Content>
    </Tabs.Root>
  )
}
