import { create } from 'zustand'
import type { NativeDialogs, PathWish } from '../../shared/trace/requests.ts'
import { bridge } from '../bridge/client.ts'

/** It outlasts a reload of the page. */
const LAST_PATH = 'last-path'

export const usePathDialog = create<{ open?: PathWish & { id: number; answer(path?: string): void } }>(() => ({}))

let lastId = 0

function browse(wish: PathWish): Promise<string | undefined> {
  usePathDialog.getState().open?.answer()
  return new Promise((resolve) => {
    const answer = (path?: string) => {
      usePathDialog.setState({ open: undefined })
      resolve(path)
    }
    usePathDialog.setState({ open: { ...wish, id: ++lastId, answer } })
  })
}

/**
 * Asks for a path on the service's machine, which a browser's own dialog cannot give.
 * For saving, the user has agreed to replace what is there. Gives nothing if the user cancels.
 */
export async function choosePath(given: PathWish): Promise<string | undefined> {
  const extensions = given.extensions.map((extension) => extension.replace(/^\.?/, '.'))
  const wish = { ...given, extensions, start: given.start ?? sessionStorage.getItem(LAST_PATH) ?? undefined }
  const path = await ((bridge as NativeDialogs).choosePath ?? browse)(wish)
  if (path) sessionStorage.setItem(LAST_PATH, path)
  return path ?? undefined
}
