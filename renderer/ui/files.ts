import { CardscopeError } from '../../shared/errors.ts'
import { decodeText, grouped } from '../../shared/text.ts'

// Through the page's own file input and downloads, which the browser and the desktop app both turn into dialogs.

/** Gives nothing if the user cancels. */
export async function chooseFile(accept = ''): Promise<File | undefined> {
  const input = Object.assign(document.createElement('input'), { type: 'file', accept })
  await new Promise((resolve) => {
    input.addEventListener('change', resolve)
    input.addEventListener('cancel', resolve)
    input.click()
  })
  return input.files?.[0]
}

export async function bytesOf(file: File, most: number): Promise<Uint8Array> {
  if (file.size > most) throw new CardscopeError('bad-file', `${file.name} has more than ${grouped(most)} bytes.`)
  const content = await file.arrayBuffer().catch(() => {
    throw new CardscopeError('bad-file', `${file.name} cannot be read.`, 'It may be a folder, or have been moved.')
  })
  return new Uint8Array(content)
}

export async function openTextFile(accept: string, most: number): Promise<{ name: string; text: string } | undefined> {
  const file = await chooseFile(accept)
  return file && { name: file.name, text: decodeText(await bytesOf(file, most)) }
}

/** Long enough for the user to choose a place. */
const KEEP_DOWNLOAD_MS = 600_000

export function saveFile(name: string, content: Uint8Array | Blob | string, type = 'application/octet-stream'): void {
  const href = URL.createObjectURL(new Blob([content as BlobPart], { type }))
  Object.assign(document.createElement('a'), { href, download: name }).click()
  setTimeout(() => URL.revokeObjectURL(href), KEEP_DOWNLOAD_MS)
}

export const saveTextFile = (name: string, text: string): void => saveFile(name, text, 'application/json')
