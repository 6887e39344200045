import { randomBytes } from 'node:crypto'
import { Service, UI_TIMEOUT_MS } from '../../service/service.ts'
import { storageHome } from '../../service/storage/home.ts'
import { closeOnSignal } from '../lifetime.ts'
import { pcscChoice, registerReplayIfAsked } from '../modules.ts'
import type { CommonOptions } from '../options.ts'
import { print, printJson, say } from '../output.ts'
import { RENDERER_FOLDER } from '../paths.ts'
import { startServer } from '../serve/server.ts'
import { loadSimulator } from '../simulator.ts'

export interface ServeOptions extends CommonOptions {
  port: number
}

export async function serve(options: ServeOptions): Promise<void> {
  const token = process.env.CARDSCOPE_TOKEN || randomBytes(24).toString('base64url')
  const simulator = await loadSimulator(options)
  const service = new Service({ home: storageHome(), pcsc: pcscChoice(options, UI_TIMEOUT_MS), simulator })
  closeOnSignal(() => service.close(), 'runs-until-stopped')
  try {
    await registerReplayIfAsked(service.manager, options)
    const port = await startServer(service, { port: options.port, token, folder: RENDERER_FOLDER })
    const url = `http://127.0.0.1:${port}/?token=${encodeURIComponent(token)}`
    if (options.json) printJson({ url })
    else print(url)
    say('Open that address in a browser on this machine. Ctrl-C stops the server.')
  } catch (error) {
    await service.close()
    throw error
  }
}
