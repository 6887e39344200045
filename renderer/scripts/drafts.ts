import { useApp } from '../app/store.ts'
import { call } from '../bridge/client.ts'
import { flash } from '../ui/clipboard.ts'
import { addDoc, type Doc, docWith, isEdited, sourceOf, useScripts } from './store.ts'

/** A crash loses at most what was typed in this time. */
const KEEP_MS = 250

type Content = Pick<Doc, 'text' | 'path' | 'version'>

/** What the service holds of one script. `ids` has more than one until it has confirmed the last. */
const stored = new Map<number, { ids: string[]; content?: Content }>()

const isSame = (a?: Content, b?: Content) => a?.text === b?.text && a?.path === b?.path && a?.version === b?.version

/** A failure has no message of its own: the page already says that the service is lost. */
const LOST: Content = { text: '', path: null, version: 'lost' }

function unsavedOf(id: number): Doc | undefined {
  const doc = docWith(id)
  return doc && isEdited(doc) ? doc : undefined
}

const behind = (): number[] =>
  [...new Set([...stored.keys(), ...useScripts.getState().docs.map(({ id }) => id)])].filter(
    (id) => !isSame(unsavedOf(id), stored.get(id)?.content),
  )

async function keep(id: number): Promise<void> {
  const doc = unsavedOf(id)
  const held = stored.get(id) ?? { ids: [] }
  const draft = doc ? { ...sourceOf(doc), version: doc.version, id: crypto.randomUUID() } : null
  const replaces = held.ids
  stored.set(id, Object.assign(held, { ids: draft ? [...replaces, draft.id] : replaces, content: doc }))
  try {
    await call('script.keep', { draft, replaces })
    held.ids = held.ids.filter((each) => !replaces.includes(each))
  } catch {
    held.content = LOST
  }
}

function keepAll(): void {
  for (const id of behind()) void keep(id)
}

/** Has the service store each unsaved script shortly after each edit. */
export function keepDrafts(): void {
  let isDue = false
  useScripts.subscribe((now, before) => {
    if (isDue || now.docs === before.docs) return
    isDue = true
    setTimeout(() => {
      isDue = false
      keepAll()
    }, KEEP_MS)
  })
  addEventListener('beforeunload', (event) => {
    if (useApp.getState().connection !== 'lost') keepAll()
    else if (behind().length > 0) event.preventDefault()
  })
}

/** Opens the stored drafts that are not this page's own, and stores what was typed while the service was away. */
export async function restoreDrafts(): Promise<void> {
  const { drafts, ...shelf } = await call('script.shelf', {})
  useScripts.setState(shelf)
  const own = [...stored.values()].flatMap(({ ids }) => ids)
  for (const draft of drafts.filter(({ id }) => !own.includes(id))) {
    const doc = addDoc({ ...draft, saved: null })
    stored.set(doc.id, { ids: [draft.id], content: doc })
    flash('Unsaved text is back in the Scripts tab')
  }
  keepAll()
}
