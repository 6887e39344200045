import { fromHex } from '../hex.ts'
import { maskHex } from '../mask.ts'
import type { Exchange } from './conversation.ts'
import { explainStatus, type Status } from './status.ts'

/** The two sides of an exchange as they may be shown. */
export function shownBytes(exchange: Exchange, reveal: boolean): Pick<Exchange, 'command' | 'response'> {
  const { command, response } = exchange
  if (reveal && !exchange.redacted) return { command, response }
  return {
    command: maskHex(command, exchange.commandSecrets),
    response: response && maskHex(response, exchange.responseSecrets),
  }
}

/** The command that gives the reply its meaning. */
export const originOf = (exchange: Exchange): Uint8Array => fromHex(exchange.continues ?? exchange.command)

/** All that `decodeCommand` and `decodeResponse` should know of it. */
export const contextOf = (exchange: Exchange) => ({
  command: originOf(exchange),
  partial: exchange.partial,
  selected: exchange.selected,
})

/** Long runs and logs repeat themselves, and a look-up costs more than all else that is done to print an exchange. */
let last: { origin: string; status: Readonly<Status & { sw: string }> } | undefined

export function statusOf(exchange: Exchange): Readonly<Status & { sw: string }> | undefined {
  if (exchange.control || !exchange.response || exchange.response.length < 4) return undefined
  const sw = exchange.response.slice(-4)
  const origin = exchange.continues ?? exchange.command
  if (last?.origin !== origin || last.status.sw !== sw) {
    last = { origin, status: Object.assign(explainStatus(Number.parseInt(sw, 16), fromHex(origin)), { sw }) }
  }
  return last.status
}
