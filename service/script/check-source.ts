import { isAbsolute, posix } from 'node:path'
import { CardscopeError } from '../../shared/errors.ts'
import { checkScript } from '../../shared/script/check.ts'
import type { Script, SourceFile } from '../../shared/script/types.ts'
import { type CheckReport, fileOf, isExample, type ScriptSource } from '../../shared/script/workbench.ts'
import { exampleText } from './examples.ts'
import { includeFile } from './files.ts'

const MOST_DIAGNOSTICS = 100

interface Inputs {
  variables: Record<string, string>
  secrets: Record<string, string>
}

/** Each file is named by its id, which is the path that the editor opens it by. */
function include(path: string, from: SourceFile): SourceFile {
  if (!isAbsolute(path) && isExample(from.id)) {
    const id = posix.join(posix.dirname(from.id), path)
    return { id, name: id, text: exampleText(id) }
  }
  // The service's working folder means nothing to the user.
  if (!isAbsolute(path) && !isAbsolute(from.id)) {
    throw new CardscopeError('bad-file', `Save the script first: ${path} is looked for beside it.`)
  }
  const file = includeFile(path, from)
  return { ...file, name: file.id }
}

/** Checks the editor's text, with the files and the environment of this machine. */
export function checkSource(source: ScriptSource & Inputs): { script?: Script; report: CheckReport } {
  const given = new Map(Object.entries(source.secrets))
  const secretNames = new Set<string>()
  function environment(name: string) {
    if (Object.hasOwn(process.env, name)) return process.env[name]
    secretNames.add(name)
    return given.get(name)
  }
  const id = fileOf(source)
  const options = { variables: source.variables, environment, include }
  const { script, diagnostics } = checkScript({ id, name: id, text: source.text }, options)
  const errors = diagnostics.filter(({ severity }) => severity === 'error')
  const warnings = diagnostics.filter(({ severity }) => severity === 'warning')
  const report = {
    diagnostics: [...errors, ...warnings].slice(0, MOST_DIAGNOSTICS),
    errors: errors.length,
    warnings: warnings.length,
    secretNames: [...secretNames],
  }
  return { script, report }
}
