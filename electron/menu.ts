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
          item('Explorer', 'Alt+7', 'tab.explorer'),
          item('Memory', 'Alt+5', 'tab.memory'),
          item('Scripts', 'Alt+6', 'tab.scripts'),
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
      { label: 'Card', submenu: [item('Explore', 'CmdOrCtrl+E', 'explorer.run')] },
      {
        label: 'Script',
        submenu: [
          item('New Script', 'Alt+N', 'script.new'),
          { label: 'Open a Script…', click: () => run('script.open') },
          item('Save', 'CmdOrCtrl+S', 'script.save'),
          item('Save As…', 'CmdOrCtrl+Shift+S', 'script.saveAs'),
          { type: 'separator' },
          item('Run or Continue', 'CmdOrCtrl+Enter', 'script.run'),
          item('Step', 'F10', 'script.step'),
          item('Stop', 'CmdOrCtrl+.', 'script.stop'),
          item('Toggle Breakpoint', 'F9', 'script.breakpoint'),
        ],
      },
      { role: 'windowMenu' },
      { role: 'help', submenu: [{ label: 'Doctor…', click: () => run('doctor') }] },
    ]),
  )
}
