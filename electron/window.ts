import { join } from 'node:path'
import { app, BrowserWindow, dialog, nativeTheme } from 'electron'

export function createWindow(): BrowserWindow {
  const window = new BrowserWindow({
    title: 'Cardscope',
    width: 1360,
    height: 860,
    minWidth: 1024,
    minHeight: 680,
    show: false,
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#15181d' : '#ffffff',
    webPreferences: {
      preload: join(__dirname, '../preload/index.cjs'),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      spellcheck: false,
    },
  })
  window.once('ready-to-show', () => window.show())

  const { webContents } = window
  webContents.setWindowOpenHandler(() => ({ action: 'deny' }))
  // Loading the same page again is a reload, which hot reload relies on.
  webContents.on('will-navigate', (event) => {
    if (event.url !== webContents.getURL()) event.preventDefault()
  })
  // The page objects to being closed while it has edits, and Electron leaves the asking to us.
  webContents.on('will-prevent-unload', (event) => {
    const choice = dialog.showMessageBoxSync(window, {
      type: 'warning',
      message: 'Drop the edits in the Memory tab?',
      detail: 'They will be lost, unless you have exported them.',
      buttons: ['Cancel', 'Drop the Edits'],
      defaultId: 0,
      cancelId: 0,
    })
    if (choice === 1) event.preventDefault()
  })
  // Copying is all that the page has to ask for.
  webContents.session.setPermissionRequestHandler((_, permission, grant) =>
    grant(permission === 'clipboard-sanitized-write'),
  )

  const devServer = app.isPackaged ? undefined : process.env.ELECTRON_RENDERER_URL
  void (devServer ? window.loadURL(devServer) : window.loadFile(join(__dirname, '../renderer/index.html')))
  return window
}
