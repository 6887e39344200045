import { app, type BrowserWindow } from 'electron'
import { SimulatorModule } from '../service/modules/simulator.ts'
import { Service, UI_TIMEOUT_MS } from '../service/service.ts'
import { storageHome } from '../service/storage/home.ts'
import type { MenuAction, ServiceEvent } from '../shared/contract.ts'
import { CHANNELS } from './channels.ts'
import { startHelper } from './helper.ts'
import { installIpc } from './ipc.ts'
import { installMenu } from './menu.ts'
import { createWindow } from './window.ts'

let window: BrowserWindow | undefined

function showWindow(): void {
  if (!window) {
    window = createWindow().on('closed', () => {
      window = undefined
    })
    return
  }
  if (window.isMinimized()) window.restore()
  window.focus()
}

function tell(event: ServiceEvent): void {
  if (window && !window.webContents.isDestroyed()) window.webContents.send(CHANNELS.event, event)
}

async function runMenuAction(action: MenuAction): Promise<void> {
  // A page may open a file chooser only after a gesture, and does not see the click in a native menu.
  await window?.webContents.executeJavaScript('0', true).catch(() => {})
  tell({ type: 'menu', action })
}

function start(): void {
  const pcsc = { startHelper, timeoutMs: UI_TIMEOUT_MS }
  const service = new Service({ home: storageHome(), pcsc, simulator: new SimulatorModule() })
  service.events.subscribe(tell)
  installIpc(service, () => window)
  installMenu(runMenuAction)
  showWindow()

  app.on('activate', showWindow)
  app.on('second-instance', showWindow)
  app.on('window-all-closed', () => {
    if (process.platform !== 'darwin') app.quit()
  })
  // The service lets go of the cards first. That takes half a second at most, even if a reader hangs.
  app.on('will-quit', (event) => {
    event.preventDefault()
    void service.close().finally(() => app.exit())
  })
}

if (app.requestSingleInstanceLock()) void app.whenReady().then(start)
else app.quit()
