import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { npm, ROOT, run } from './run.js'

/**
 * @param {string} file
 * @returns {Record<string, { version?: string, optional?: boolean }>}
 */
function packagesIn(file) {
  const path = join(ROOT, file)
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')).packages : {}
}

/** Installs the dependencies unless all are there in the versions of the lock file. */
export function install() {
  const installed = packagesIn('node_modules/.package-lock.json')
  const isCurrent = Object.entries(packagesIn('package-lock.json')).every(
    ([path, { version, optional }]) =>
      path === '' || optional || (installed[path]?.version === version && existsSync(join(ROOT, path))),
  )
  if (isCurrent) return
  console.error('Installing dependencies…')
  run(npm('ci', '--include=dev', '--loglevel=error'))
}

export function build() {
  console.error('Building…')
  run(npm('run', '--silent', 'build'))
}
