import { spawn, spawnSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

// These scripts run before anything is installed, so they use only Node's own modules.

export const ROOT = join(dirname(fileURLToPath(import.meta.url)), '..')
export const CLI = join(ROOT, 'bin/cardscope.cjs')

/** @typedef {[program: string, ...args: string[]]} Command */

/**
 * Runs a command to its end, and says whether it succeeded.
 * @param {Command} command
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 */
export const succeeds = ([program, ...args], options) =>
  spawnSync(program, args, { cwd: ROOT, stdio: 'inherit', ...options }).status === 0

/**
 * Runs a command, and stops the script if it fails.
 * @param {Command} command
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 */
export function run(command, options) {
  if (!succeeds(command, options)) process.exit(1)
}

/**
 * Starts a command that runs until stopped, and passes on to it the signals that stop this script.
 * @param {Command} command
 * @param {import('node:child_process').SpawnOptions} [options]
 */
export function launch([program, ...args], options) {
  const child = spawn(program, args, { cwd: ROOT, stdio: 'inherit', ...options })
  process.on('SIGTERM', () => child.kill())
  // At a terminal the child gets Ctrl-C itself, and a second one would cut its goodbye to the cards short.
  process.on('SIGINT', () => process.stdin.isTTY || child.kill('SIGINT'))
  return child
}

/**
 * npm through the script that started us: on Windows the `npm` command needs a shell.
 * @param {string[]} args
 * @returns {Command}
 */
export function npm(...args) {
  const script = process.env.npm_execpath
  return script ? [process.execPath, script, ...args] : ['npm', ...args]
}

/**
 * A command of an installed package.
 * @param {string} name
 * @param {string[]} args
 * @returns {Command}
 */
export function tool(name, ...args) {
  const folder = join(ROOT, 'node_modules', name)
  const { bin } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  return [process.execPath, join(folder, String(Object.values(bin)[0])), ...args]
}

/** @param {string} program */
export function findOnPath(program) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin']
  return folders.map((folder) => join(folder, program)).find((path) => existsSync(path))
}
