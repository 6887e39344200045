import { contextBridge, ipcRenderer } from 'electron'
import type { Bridge, ServiceEvent } from '../shared/contract.ts'
import type { NativeDialogs } from '../shared/trace/requests.ts'
import { CHANNELS } from './channels.ts'

const bridge: Bridge & NativeDialogs = {
  request: (method, input) => ipcRenderer.invoke(CHANNELS.request, method, input),
  listen(listener) {
    const relay = (_: unknown, event: ServiceEvent) => listener(event)
    ipcRenderer.on(CHANNELS.event, relay)
    return () => void ipcRenderer.off(CHANNELS.event, relay)
  },
  chooseFile: (title) => ipcRenderer.invoke(CHANNELS.chooseFile, title),
  choosePath: (wish) => ipcRenderer.invoke(CHANNELS.choosePath, wish),
}

contextBridge.exposeInMainWorld('cardscope', bridge)
