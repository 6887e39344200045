import { VpcdCard } from '../../service/lines/vpcd.ts'
import { nameFits } from '../../shared/reader-names.ts'
import { closeOnSignal, failWith } from '../lifetime.ts'
import type { CommonOptions } from '../options.ts'
import { print, printJson } from '../output.ts'
import { loadSimulator } from '../simulator.ts'
import { chooseSlot, takeInput } from './sim-input.ts'

export interface SimVpcdOptions extends CommonOptions {
  host: string
  port: number
}

export async function simVpcd(options: SimVpcdOptions): Promise<void> {
  const { host, port, reader = '', json } = options
  const simulator = await loadSimulator({ ...options, sim: options.sim ?? ['acr1251u'] })
  // One port of vpcd is one slot. Unless the user says which, it is the one with a card, or else the first.
  const named = simulator.devices.flatMap(({ slots }) => slots).filter(({ name }) => nameFits(name, reader))
  const holding = named.filter(({ kind }) => kind)
  const slot = chooseSlot(holding.length > 0 ? holding : named.slice(0, 1), reader, 'is simulated')

  let said: string | undefined
  const card = new VpcdCard(slot, {
    host,
    port,
    report({ isConnected, cause }) {
      if (cause && cause === said) return
      said = cause
      if (json) printJson({ event: isConnected ? 'connected' : 'waiting', name: slot.name, host, port, cause })
      else if (isConnected) print(`The card of ${slot.name} is in vpcd at ${host}:${port}.`)
      else print(`Waiting for vpcd at ${host}:${port}: ${cause}.`)
    },
    fail: failWith,
  })
  closeOnSignal(async () => {}, 'runs-until-stopped')
  takeInput(simulator, [slot], () => card.follow())
  card.follow()
}
