import { pinsOf } from '../../shared/cards/pins-of.ts'
import { CardscopeError } from '../../shared/errors.ts'
import type { PIN_REQUESTS } from '../../shared/pin/requests.ts'
import type { ConnectOptions, ReaderId } from '../../shared/readers.ts'
import type { HandlersOf } from '../../shared/request.ts'
import type { Task } from '../managed-reader.ts'
import type { ReaderManager } from '../manager.ts'
import { pinReports } from './status.ts'
import { hasPad, verifyPin } from './verify.ts'

type CardSeen = { reader: ReaderId; insertion: number; options: ConnectOptions }

/** The PIN dialog's requests. They leave the card connected, or PC/SC would power it down and the PIN be lost. */
export function pinHandlers(manager: ReaderManager): HandlersOf<typeof PIN_REQUESTS> {
  function onCard<T>({ reader, insertion, options }: CardSeen, task: Task<T>): Promise<T> {
    manager.cardSeen(reader, insertion)
    return manager.run(reader, async (session) => {
      await session.connect(options)
      return task(session)
    })
  }
  return {
    'pin.status': (input) =>
      onCard(input, async (session) => ({
        pins: await pinReports(session, pinsOf(input.owner)),
        hasPad: await hasPad(session),
      })),
    'pin.verify': (input) => {
      const pin = pinsOf(input.owner).find(({ id }) => id === input.pin)
      if (!pin) throw new CardscopeError('bad-request', 'The application has no such PIN.')
      return onCard(input, (session) => verifyPin(session, pin, input))
    },
  }
}
