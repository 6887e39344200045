import type { Bridge, Input, Method, Result } from '../../shared/contract.ts'
import { Emitter } from '../../shared/emitter.ts'
import { fromReply } from '../../shared/errors.ts'
import { socketBridge } from './socket-bridge.ts'

/** The desktop app's preload script provides this; a browser has none. */
const desktop = (window as { cardscope?: Bridge }).cardscope

const states = new Emitter<boolean>()

export const bridge: Bridge = desktop ?? socketBridge((connected) => states.emit(connected))

/** Tells `listener` each time that the service comes within reach or goes out of it. */
export function watchConnection(listener: (connected: boolean) => void): void {
  if (desktop) listener(true)
  else states.subscribe(listener)
}

export async function call<M extends Method>(method: M, input: Input<M>): Promise<Result<M>> {
  return fromReply(await bridge.request(method, input)) as Result<M>
}
