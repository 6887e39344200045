import { realpathSync } from 'node:fs'
import { includeFile } from '../../service/script/files.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { checkScript } from '../../shared/script/check.ts'
import { MAX_SCRIPT_BYTES, placeText, type Script } from '../../shared/script/types.ts'
import { count } from '../../shared/text.ts'
import { readTextFile } from '../files.ts'
import { say } from '../output.ts'
import type { RunOptions } from './options.ts'

const STDIN_NAME = '<stdin>'

export const nameOf = (path: string): string => (path === '-' ? STDIN_NAME : path)

/** A value may be a secret, so no message repeats it. */
function variablesIn(pairs: string[] = []): Record<string, string> {
  const variables = pairs.map((pair, index) => {
    const [, name, value] = /^\s*\$?([^=\s]+)\s*=(.*)$/s.exec(pair) ?? []
    if (name && value !== undefined) return [name, value]
    throw new CardscopeError('bad-request', `--var number ${index + 1} is not of the form NAME=VALUE.`)
  })
  return Object.fromEntries(variables)
}

function idOf(path: string): string {
  try {
    return path === '-' ? STDIN_NAME : realpathSync(path)
  } catch {
    // A pipe, as from the shell's <(...), has no real path.
    return STDIN_NAME
  }
}

/** Reads and checks the script whole, and prints what is wrong with it as a compiler would. */
export async function loadScript(path: string, options: RunOptions): Promise<Script> {
  const variables = variablesIn(options.var)
  const { text } = await readTextFile(path, MAX_SCRIPT_BYTES)
  const name = nameOf(path)
  const { script, diagnostics } = checkScript(
    { name, id: idOf(path), text },
    {
      variables,
      environment: (key) => (Object.hasOwn(process.env, key) ? process.env[key] : undefined),
      include: includeFile,
    },
  )
  const lines = diagnostics.map((each) => `${placeText(each)}: ${each.severity}: ${each.message}`)
  say(...lines)
  if (script) return script
  const errors = lines.filter((_, index) => diagnostics[index]?.severity === 'error')
  throw new ScriptErrors(name, errors)
}

export class ScriptErrors extends CardscopeError {
  readonly lines: string[]

  constructor(name: string, lines: string[]) {
    super('bad-file', `${name} has ${count(lines.length, 'error')}. Nothing was sent.`)
    this.lines = lines
  }
}
