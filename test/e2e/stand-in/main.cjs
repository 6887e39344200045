// Runs the built main bundle under Node, with a small stand-in for the `electron` module.
// It follows electron.d.ts, and passes what Electron would do to the test over structured-clone IPC.
const { fork } = require('node:child_process')
const { EventEmitter } = require('node:events')
const Module = require('node:module')
const { join } = require('node:path')

const tell = (message) => process.send(message)
const handlers = new Map()
let window
let menu
let answer
let fileDialog

/** It stays open until the test answers it. */
const showFileDialog = (options) =>
  new Promise((close) => {
    fileDialog = { options, close }
  })

function emitCancellable(emitter, name, details) {
  let prevented = false
  const preventDefault = () => {
    prevented = true
  }
  emitter.emit(name, { ...details, preventDefault })
  return prevented
}

const app = Object.assign(new EventEmitter(), {
  isPackaged: false,
  requestSingleInstanceLock: () => true,
  whenReady: async () => {},
  quit: () => emitCancellable(app, 'will-quit') || process.exit(),
  exit: () => process.exit(),
})

class BrowserWindow extends EventEmitter {
  constructor(options) {
    super()
    this.options = options
    this.webContents = Object.assign(new EventEmitter(), {
      mainFrame: {},
      session: { setPermissionRequestHandler: (handler) => Object.assign(this, { onPermission: handler }) },
      setWindowOpenHandler: (handler) => Object.assign(this, { onOpen: handler }),
      getURL: () => `file://${this.file}`,
      isDestroyed: () => false,
      executeJavaScript: async (_, userGesture) => void Object.assign(this, { hadGesture: userGesture }),
      send: (channel, payload) => tell({ event: { channel, payload } }),
    })
    window = this
  }

  async loadFile(file) {
    this.file = file
    tell({ window: { file, options: this.options } })
  }
}

const utilityProcess = {
  fork(script, args) {
    const execArgv = ['--require', join(__dirname, 'parent-port.cjs')]
    const child = fork(script, args, { serialization: 'advanced', execArgv })
    return Object.assign(child, { postMessage: (message) => child.send(message) })
  },
}

const electron = {
  app,
  BrowserWindow,
  utilityProcess,
  nativeTheme: { shouldUseDarkColors: false },
  dialog: {
    async showOpenDialog(_, options) {
      const path = process.env.STAND_IN_CHOSEN_FILE ?? (await showFileDialog(options))
      return { canceled: !path, filePaths: path ? [path] : [] }
    },
    async showSaveDialog(_, options) {
      const path = await showFileDialog(options)
      return { canceled: !path, filePath: path ?? '' }
    },
    showMessageBoxSync: (_, { buttons }) => buttons.indexOf(answer),
  },
  ipcMain: {
    handle(channel, handler) {
      if (handlers.has(channel)) throw new Error(`Attempted to register a second handler for '${channel}'`)
      handlers.set(channel, handler)
    },
  },
  Menu: {
    buildFromTemplate: (template) => template,
    setApplicationMenu(template) {
      menu = template
    },
  },
}

/** What the test can make happen. */
const controls = {
  invoke: (channel, ...args) => handlers.get(channel)({ senderFrame: window.webContents.mainFrame }, ...args),
  invokeFromElsewhere: (channel, ...args) => handlers.get(channel)({ senderFrame: {} }, ...args),
  clickMenu: (label) =>
    menu
      .flatMap(({ submenu = [] }) => submenu)
      .find((item) => item.label === label)
      .click(),
  navigationIsPrevented: (url) => emitCancellable(window.webContents, 'will-navigate', { url }),
  // Electron lets the page go if the event is prevented.
  closesWithEdits(button) {
    answer = button
    return emitCancellable(window.webContents, 'will-prevent-unload')
  },
  // Gives the dialog's options, or nothing while none is open.
  answerFileDialog(path) {
    const open = fileDialog
    fileDialog = undefined
    open?.close(path)
    return open?.options
  },
  hadGesture: () => Boolean(window.hadGesture),
  openWindow: () => window.onOpen({}),
  askPermission: (permission) => new Promise((resolve) => window.onPermission({}, permission, resolve)),
  // As on macOS, where the app outlives its window.
  closeAndReopen: () => window.emit('closed') && app.emit('activate'),
}

process.on('message', async ({ id, control, args }) => {
  try {
    tell({ id, value: await controls[control](...args) })
  } catch (error) {
    tell({ id, error: error.message })
  }
})
process.on('SIGTERM', app.quit).on('disconnect', app.quit)

const load = Module._load
Module._load = (name, ...rest) => (name === 'electron' ? electron : load(name, ...rest))
require(join(__dirname, '../../..', require('../../../package.json').main))
