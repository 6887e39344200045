import { commandSecrets } from './apdu/secrets.ts'
import { toHex } from './hex.ts'

export const MAX_HISTORY = 200

/** Adds a command to the Console's history, cut off before its first secret so that no PIN or key is kept. */
export function remember(history: readonly string[], command: Uint8Array): string[] {
  const kept = toHex(command.subarray(0, commandSecrets(command)[0]?.offset))
  return [...history.filter((each) => each !== kept), kept].slice(-MAX_HISTORY)
}
