#!/usr/bin/env node
const { existsSync } = require('node:fs')
const { join } = require('node:path')

const main = join(__dirname, '../out/cli/main.cjs')
if (existsSync(main)) {
  require(main)
} else {
  console.error('cardscope: not built yet. Run "npm ci && npm run build" first.')
  process.exitCode = 2
}
