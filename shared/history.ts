import { commandSecrets } from './apdu/secrets.ts'
import { escapeSecrets } from './control/carried-apdu.ts'
import type { Span } from './field.ts'
import { toHex } from './hex.ts'
import { maskHex, mergeSpans } from './mask.ts'

const MAX_HISTORY = 200

function add(history: readonly string[], command: Uint8Array, secrets: Span[]): string[] {
  const kept = maskHex(toHex(command), secrets)
  return [...history.filter((each) => each !== kept), kept].slice(-MAX_HISTORY)
}

/** Adds a command to the Console's history, masked so that no PIN or key is kept. `secrets` are masked too. */
export const remember = (history: readonly string[], command: Uint8Array, secrets: readonly Span[] = []): string[] =>
  add(history, command, mergeSpans([...commandSecrets(command), ...secrets]))

export const rememberEscape = (history: readonly string[], command: Uint8Array): string[] =>
  add(history, command, escapeSecrets(command))
