import { explainStatus } from '../../shared/apdu/status.ts'
import type { ActionReport } from '../../shared/control/panel.ts'
import { PIN_ACTIONS, type PinAction, pinRequest } from '../../shared/control/pin-pad.ts'
import { valueIn } from '../../shared/control/read-message.ts'
import type { Arguments } from '../../shared/control/write-message.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { spaced } from '../../shared/hex.ts'
import type { SendResult } from '../../shared/log.ts'
import { graveRisk, triesIn } from '../../shared/pin/status.ts'
import { count } from '../../shared/text.ts'
import type { ReaderPort } from './port.ts'
import type { Confirm } from './registers.ts'

const statusIn = ({ response }: SendResult) => Number.parseInt(response.slice(-4), 16)

function refusedByCard(what: string, result: SendResult): CardscopeError {
  const message = `${what}: ${spaced(result.response.slice(-4))}, ${explainStatus(statusIn(result)).meaning}.`
  return new CardscopeError('refused', message, 'No PIN was asked for.')
}

/** Null where the card does not say. */
async function triesLeft(port: ReaderPort, query: Uint8Array): Promise<number | null> {
  const result = await port.session.send(query)
  const sw = statusIn(result)
  const tries = triesIn(sw)
  if (tries === 0) throw refusedByCard('The PIN is blocked', result)
  if (sw === 0x6a88) throw refusedByCard('The card has no PIN with this reference', result)
  return tries
}

const riskOfTry = (tries: number | null): string =>
  graveRisk(tries) ??
  `The card has ${count(tries ?? 0, 'try', 'tries')} left. A wrong PIN, or a wrong format, uses one.`

/** On top of the pad's own time. A link that gave up sooner would leave the pad listening. */
const SPARE_MS = 15_000

/** Prepares an entry on the reader's pad, which `enter` begins. */
export async function padEntry(port: ReaderPort, action: PinAction, args: Arguments) {
  const hasDisplay = Boolean(valueIn(await port.properties(), 'wLcdLayout'))
  const request = pinRequest(action, args, hasDisplay)
  const { operation, feature } = PIN_ACTIONS[action]
  const code = (await port.features()).get(feature)
  if (code === undefined) throw new CardscopeError('unsupported', 'The driver offers no PIN pad for this reader.')
  return { ...request, enter: () => port.control(code, operation, request.structure, request.entryMs + SPARE_MS) }
}

/**
 * Verifies or changes a PIN that is typed on the reader, and so never reaches this computer.
 * `confirm` hears the tries left; it is null where the user has just been told, so that the card is asked only once.
 */
export async function enterPin(
  port: ReaderPort,
  action: PinAction,
  args: Arguments,
  confirm: Confirm | null,
): Promise<ActionReport> {
  const { name, select, query, enter } = await padEntry(port, action, args)
  await port.reachCard()
  // Each step selects anew: no transaction is held while the user thinks, and another program may come between.
  const inApplication = <T>(task: () => Promise<T>) =>
    port.session.transaction(async () => {
      const selected = select && (await port.session.send(select))
      if (selected && statusIn(selected) !== 0x9000)
        throw refusedByCard('The application could not be selected', selected)
      return task()
    })
  if (confirm) {
    const tries = query ? await inApplication(() => triesLeft(port, query)) : null
    await confirm([`This tries ${name}. ${riskOfTry(tries)}`], graveRisk(tries) !== undefined)
  }
  const exchange = await inApplication(enter)
  // The card stays connected, or PC/SC would power it down and the PIN be lost.
  port.keepConnection()
  return { exchange, facts: [] }
}
