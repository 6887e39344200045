import { Menu, type MenuItemConstructorOptions } from 'electron'
import type { MenuAction } from '../shared/contract.ts'

export function installMenu(run: (action: MenuAction) => void): void {
  // The page handles the keys itself, as it does in a browser; the menu only shows them.
  const item = (label: string, accelerator: string, action: MenuAction): MenuItemConstructorOptions => ({
    label,
    accelerator,
    registerAccelerator: false,
    click: () => run(action),
  })
  const isMac = process.platform === 'darwin'
  Menu.setApplicationMenu(
    Menu.buildFromTemplate([
      ...(isMac ? [{ role: 'appMenu' } as const] : []),
      {
        label: 'File',
        submenu: [
          item('Open a Dump…', 'CmdOrCtrl+O', 'memory.open'),
          { label: 'Open a Log…', click: () => run('log.open') },
          item('Settings…', 'CmdOrCtrl+,', 'settings'),
          { type: 'separator' },
          { role: isMac ? 'close' : 'quit' },
        ],
      },
      { role: 'editMenu' },
      {
        label: 'View',
        submenu: [
          item('Command Palette…', 'CmdOrCtrl+K', 'palette'),
          { type: 'separator' },
          item('Card', 'Alt+1', 'tab.card'),
          item('Console', 'Alt+2', 'tab.console'),
          item('Memory', 'Alt+5', 'tab.memory'),
          item('Decode', 'Alt+3', 'tab.decode'),
          item('Reader', 'Alt+4', 'tab.reader'),
          { type: 'separator' },
          { role: 'resetZoom' },
          { role: 'zoomIn' },
          { role: 'zoomOut' },
          { type: 'separator' },
          { role: 'togglefullscreen' },
          { role: 'toggleDevTools' },
        ],
      },
      { role: 'windowMenu' },
      { role: 'help', submenu: [{ label: 'Doctor…', click: () => run('doctor') }] },
    ]),
  )
}
