import { join } from 'node:path'
import { type BrowserWindow, dialog, type IpcMainInvokeEvent, ipcMain } from 'electron'
import { folderOf } from '../service/files/list.ts'
import type { Service } from '../service/service.ts'
import { type PathWish, pathWish } from '../shared/trace/requests.ts'
import { CHANNELS } from './channels.ts'

async function choosePath(window: BrowserWindow, { mode, title, extensions, start, name }: PathWish) {
  const own = { name: extensions.join(', '), extensions: extensions.map((extension) => extension.slice(1)) }
  const filters = [...(extensions.length > 0 ? [own] : []), { name: 'All Files', extensions: ['*'] }]
  const options = { title, filters, defaultPath: start ? join(await folderOf(start), name ?? '') : name }
  if (mode === 'open') {
    const { filePaths } = await dialog.showOpenDialog(window, { ...options, properties: ['openFile'] })
    return filePaths[0] ?? null
  }
  // Only Linux has to be told to ask before it replaces a file.
  const { canceled, filePath } = await dialog.showSaveDialog(window, {
    ...options,
    properties: ['createDirectory', 'showOverwriteConfirmation'],
  })
  return canceled ? null : filePath
}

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
  ipcMain.handle(CHANNELS.choosePath, (event, wish: unknown) => choosePath(senderWindow(event), pathWish.parse(wish)))
}
