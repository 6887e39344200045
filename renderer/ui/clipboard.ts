import { create } from 'zustand'
import { attempt } from './notices.tsx'

const FLASH_MS = 2500

/** A word of confirmation, shown in the status bar for a moment. */
export const useFlash = create<{ text: string }>(() => ({ text: '' }))

let timer: ReturnType<typeof setTimeout> | undefined

export function flash(text: string): void {
  useFlash.setState({ text })
  clearTimeout(timer)
  timer = setTimeout(() => useFlash.setState({ text: '' }), FLASH_MS)
}

export function copy(text: string, what: string): void {
  void attempt(navigator.clipboard.writeText(text).then(() => flash(`Copied ${what}`)))
}
