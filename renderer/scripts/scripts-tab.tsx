import { BookOpen, FileCode, History } from 'lucide-react'
import { useEffect } from 'react'
import { useApp } from '../app/store.ts'
import { Button } from '../ui/button.tsx'
import { EmptyState } from '../ui/empty-state.tsx'
import { Menu } from '../ui/menu.tsx'
import { attempt } from '../ui/notices.tsx'
import { checkDoc } from './check.ts'
import { Editor } from './editor/editor.tsx'
import { ExampleBar } from './example-bar.tsx'
import { openScript, refreshDocs } from './files.ts'
import { newScript } from './open.ts'
import { BottomPanel } from './panel.tsx'
import { type Doc, shownDoc, useScripts } from './store.ts'
import { Toolbar, useShelfItems } from './toolbar.tsx'

const CHECK_MS = 250

function NoScript() {
  const { recent, examples } = useShelfItems()
  return (
    <EmptyState
      icon={FileCode}
      title="Turn your commands into a test"
      text="A script sends commands and checks the replies, here or in CI. Start from an example, or drop a scriptor or apdutool file here."
    >
      <Button look="primary" onClick={newScript}>
        New script
      </Button>
      <Button onClick={() => attempt(openScript())}>Open…</Button>
      {recent.length > 0 && <Menu items={recent} button={<Button icon={History}>Recent</Button>} />}
      <Menu items={examples} button={<Button icon={BookOpen}>Examples</Button>} />
    </EmptyState>
  )
}

function Bench({ doc }: { doc: Doc }) {
  const { id, text, path, variables, secrets } = doc
  const isConnected = useApp((state) => state.connection === 'connected')

  // The check reads all of these from the store.
  useEffect(() => {
    if (!isConnected) return
    const check = () => attempt(checkDoc(id))
    const timer = setTimeout(check, CHECK_MS)
    // An included file may have been edited in another program.
    addEventListener('focus', check)
    return () => {
      clearTimeout(timer)
      removeEventListener('focus', check)
    }
  }, [id, text, path, variables, secrets, isConnected])

  return (
    <>
      <Toolbar doc={doc} />
      <ExampleBar doc={doc} />
      <Editor key={id} id={id} />
      <BottomPanel doc={doc} />
    </>
  )
}

export function ScriptsTab() {
  const doc = useScripts(shownDoc)
  useEffect(() => {
    void refreshDocs()
    addEventListener('focus', refreshDocs)
    return () => removeEventListener('focus', refreshDocs)
  }, [])
  return <div className="flex h-full flex-col">{doc ? <Bench doc={doc} /> : <NoScript />}</div>
}
