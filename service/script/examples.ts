/// <reference types="vite/types/importMeta.d.ts" />
import { posix } from 'node:path'
import { CardscopeError } from '../../shared/errors.ts'
import type { ScriptShelf } from '../../shared/script/requests.ts'
import { EXAMPLES } from '../../shared/script/workbench.ts'

// The build puts them into the bundle, so the packaged app needs no folder of them.
const BUNDLED = import.meta.glob<string>('./**/*.apdu', {
  base: '../../resources/scripts',
  query: '?raw',
  import: 'default',
  eager: true,
})

const TEXTS = new Map(Object.entries(BUNDLED).map(([name, text]) => [posix.join(EXAMPLES, name), text]))

/** Those in folders are only there to be included. Each tells in its first line what it is about. */
export const listExamples = (): ScriptShelf['examples'] =>
  [...TEXTS]
    .map(([path, text]) => ({ path, name: path.slice(EXAMPLES.length), about: /^#\s*(.*)/.exec(text)?.[1] ?? '' }))
    .filter(({ name }) => !name.includes('/'))

export function exampleText(path: string): string {
  const text = TEXTS.get(path)
  if (text !== undefined) return text
  throw new CardscopeError('bad-file', `There is no example ${path}. Save the script to include files beside it.`)
}
