#!/usr/bin/env node
const { existsSync, readFileSync } = require('node:fs')
const { createRequire, wrap } = require('node:module')
const { join } = require('node:path')
const { Script } = require('node:vm')

const folder = join(__dirname, '../out/cli')
const requirePackage = createRequire(join(folder, 'main.cjs'))
const chunks = new Map()

/** Runs a chunk with the code that the build compiled for it. Another version of Node ignores that, and compiles. */
function load(name) {
  if (!name.startsWith('./')) return requirePackage(name)
  if (chunks.has(name)) return chunks.get(name).exports
  const filename = join(folder, name)
  const cachedData = existsSync(`${filename}.v8`) ? readFileSync(`${filename}.v8`) : undefined
  const chunk = { exports: {} }
  chunks.set(name, chunk)
  const run = new Script(wrap(readFileSync(filename, 'utf8')), { filename, cachedData }).runInThisContext()
  run.call(chunk.exports, chunk.exports, load, chunk, filename, folder)
  return chunk.exports
}

if (existsSync(join(folder, 'main.cjs'))) {
  load('./main.cjs')
} else {
  console.error('cardscope: not built yet. Run "npm ci && npm run build" first.')
  process.exitCode = 2
}
