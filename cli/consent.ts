import { createInterface } from 'node:readline/promises'
import type { Hazard } from '../shared/apdu/hazards.ts'
import { CardscopeError } from '../shared/errors.ts'
import type { CommonOptions } from './options.ts'
import { warn } from './output.ts'

const DONE = { send: 'sent', write: 'written', replace: 'replaced' }

export const canAsk = (): boolean => Boolean(process.stdin.isTTY && process.stderr.isTTY)

/** Returns only if the user agrees: by `--yes`, or at a terminal. */
export async function requireConsent(
  message: string,
  { yes }: CommonOptions,
  verb: keyof typeof DONE = 'send',
  nothing = `Nothing was ${DONE[verb]}.`,
): Promise<void> {
  if (yes) return warn(message)
  if (!canAsk()) {
    throw new CardscopeError('consent-needed', message, `${nothing} Add --yes to ${verb} it anyway.`)
  }
  const terminal = createInterface({ input: process.stdin, output: process.stderr })
  // Ctrl-C and Ctrl-D close the prompt, and mean no.
  const closed = new Promise<string>((resolve) => terminal.once('close', () => resolve('')))
  const asked = terminal.question(`${message}\nType "yes" to ${verb} it anyway: `).catch(() => '')
  const answer = await Promise.race([asked, closed])
  terminal.close()
  if (answer.trim().toLowerCase() !== 'yes') throw new CardscopeError('consent-needed', nothing)
}

/** Raw bytes go out as written, with a warning. Only a write known to ruin the card needs consent. */
export async function reviewHazard(hazard: Hazard | undefined, options: CommonOptions, prefix = ''): Promise<void> {
  if (hazard?.level === 'ruin') await requireConsent(prefix + hazard.message, options)
  else if (hazard) warn(prefix + hazard.message)
}
