#!/usr/bin/env node
const { existsSync, readFileSync } = require('node:fs')
const { createRequire, wrap } = require('node:module')
const { join } = require('node:path')
const { Script } = require('node:vm')
const { crc32 } = require('node:zlib')

const folder = join(__dirname, '../out/cli')
const requirePackage = createRequire(join(folder, 'main.cjs'))
const chunks = new Map()

/** V8 does not check its compiled code, so the file starts with a checksum of that and of the source. */
function compiled(path, source) {
  const file = existsSync(path) ? readFileSync(path) : Buffer.alloc(0)
  const code = file.subarray(4)
  return code.length > 0 && file.readUInt32BE() === crc32(code, crc32(source)) ? code : undefined
}

/** Runs a chunk with the code that the build compiled for it. Another version of Node ignores that, and compiles. */
function load(name) {
  if (!name.startsWith('./')) return requirePackage(name)
  if (chunks.has(name)) return chunks.get(name).exports
  const filename = join(folder, name)
  const source = readFileSync(filename)
  const cachedData = compiled(`${filename}.v8`, source)
  const chunk = { exports: {} }
  chunks.set(name, chunk)
  const run = new Script(wrap(source.toString()), { filename, cachedData }).runInThisContext()
  run.call(chunk.exports, chunk.exports, load, chunk, filename, folder)
  return chunk.exports
}

if (existsSync(join(folder, 'main.cjs'))) {
  load('./main.cjs')
} else {
  console.error('cardscope: not built yet. Run "npm ci && npm run build" first.')
  process.exitCode = 2
}
