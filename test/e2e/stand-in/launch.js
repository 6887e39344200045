import { readFileSync } from 'node:fs'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { start, stop, until } from '../../support/processes.js'

/** Runs in the page before its own scripts, as a sandboxed preload does: `require` gives only `electron`. */
const preloadRunner = (source) => `{
  const listeners = new Set()
  window.standInDeliver = ({ channel, payload }) => listeners.forEach((each) => each.channel === channel && each.listener({}, payload))
  const electron = {
    contextBridge: { exposeInMainWorld: (name, api) => { window[name] = api } },
    ipcRenderer: {
      invoke: (...args) => window.standInInvoke(...structuredClone(args)),
      on: (channel, listener) => listeners.add({ channel, listener }),
    },
  }
  const require = (name) => { if (name === 'electron') return electron; throw new Error('A sandboxed preload cannot load ' + name) }
  ;(() => { ${source}\n })()
}`

/** Starts the built main bundle on the stand-in, and shows its window in `page`. */
export async function launchStandIn(page, env) {
  const script = fileURLToPath(new URL('main.cjs', import.meta.url))
  const main = start(process.execPath, [script], {
    env,
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    serialization: 'advanced',
  })
  const windows = []
  const waiting = new Map()
  let lastId = 0
  main.on('message', ({ window: opened, event, id, value, error }) => {
    if (opened) windows.push(opened)
    // An event is lost while the page loads, as in Electron.
    else if (event) page.evaluate((delivered) => window.standInDeliver?.(delivered), event).catch(() => {})
    else waiting.get(id)(error ? Promise.reject(new Error(error)) : value)
  })
  const control = (name, ...args) =>
    new Promise((resolve) => {
      waiting.set(++lastId, resolve)
      main.send({ id: lastId, control: name, args }, () => {})
    })

  const { file, options } = await until(() => windows[0], 'the window')
  await page.exposeFunction('standInInvoke', (...args) => control('invoke', ...args))
  await page.addInitScript(preloadRunner(readFileSync(options.webPreferences.preload, 'utf8')))
  await page.goto(pathToFileURL(file).href)
  return { page, windows, control, process: main, quit: () => stop(main) }
}
