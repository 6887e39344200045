import { join } from 'node:path'
import { app, BrowserWindow, nativeTheme } from 'electron'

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
  // Copying is all that the page has to ask for.
  webContents.session.setPermissionRequestHandler((_, permission, grant) =>
    grant(permission === 'clipboard-sanitized-write'),
  )

  const devServer = app.isPackaged ? undefined : process.env.ELECTRON_RENDERER_URL
  void (devServer ? window.loadURL(devServer) : window.loadFile(join(__dirname, '../renderer/index.html')))
  return window
}
