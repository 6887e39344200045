import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT, succeeds } from './run.js'

const PACKAGE = join(ROOT, 'node_modules/electron')
const DOWNLOAD_LIMIT_MS = 180_000

const hasDisplay = () =>
  process.platform === 'darwin' ||
  process.platform === 'win32' ||
  Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY)

/** The Electron binary, if it is here and has a display to open on. Not `require('electron')`, which would download it. */
export function usableElectron() {
  const pointer = join(PACKAGE, 'path.txt')
  const binary = existsSync(pointer) ? join(PACKAGE, 'dist', readFileSync(pointer, 'utf8').trim()) : undefined
  return hasDisplay() && binary && existsSync(binary) ? binary : undefined
}

/** Gives the Electron binary, fetching it if need be; or says in one line why the browser has to do. */
export function electronOrReason() {
  if (hasDisplay() && !usableElectron()) {
    console.error('Fetching Electron…')
    succeeds([process.execPath, join(PACKAGE, 'install.js')], { stdio: 'ignore', timeout: DOWNLOAD_LIMIT_MS })
  }
  const binary = usableElectron()
  if (!binary)
    sayFallback(hasDisplay() ? 'Electron could not be downloaded' : 'There is no display for the desktop app')
  return binary
}

/** @param {string} reason */
export const sayFallback = (reason) => console.error(`${reason}, so Cardscope runs in your browser instead.`)
