import { type BrowserWindow, dialog, type IpcMainInvokeEvent, ipcMain } from 'electron'
import type { Service } from '../service/service.ts'
import { CHANNELS } from './channels.ts'

/** Installs the handlers once for the life of the app: on macOS it outlives its window. */
export function installIpc(service: Service, currentWindow: () => BrowserWindow | undefined): void {
  /** Only the top frame of our own window may ask, and that frame cannot navigate. */
  function senderWindow({ senderFrame }: IpcMainInvokeEvent): BrowserWindow {
    const window = currentWindow()
    if (!window || senderFrame !== window.webContents.mainFrame)
      throw new Error('Refused a request from an unknown sender.')
    return window
  }

  ipcMain.handle(CHANNELS.request, (event, method: unknown, input: unknown) => {
    senderWindow(event)
    return service.handle(method, input)
  })
  ipcMain.handle(CHANNELS.chooseFile, async (event, title: unknown) => {
    const { filePaths } = await dialog.showOpenDialog(senderWindow(event), {
      title: String(title),
      properties: ['openFile'],
    })
    return filePaths[0] ?? null
  })
}
