import { hasPeerToPeer } from '../../shared/control/catalogue.ts'
import { valuesOf } from '../../shared/control/read-message.ts'
import { writeMessage } from '../../shared/control/write-message.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { type PeerPort, receiveMessage, sendMessage, type TransferOptions } from '../../shared/p2p/transfer.ts'
import { actionOf } from './actions.ts'
import { identifyReader } from './identify.ts'
import type { ReaderPort } from './port.ts'
import { understand } from './query.ts'

export interface Transfer extends TransferOptions {
  /** The NDEF message to send; null to receive one. */
  message: Uint8Array | null
  /** Stops it between two commands, so that the reader can still be put back into card mode. */
  signal: AbortSignal
}

export const TRANSFER_CANCELLED = new CardscopeError('cancelled', 'The transfer was cancelled.')

/** Sends or receives one message by SNEP, and gives it. */
export async function transfer(port: ReaderPort, { message, signal, ...options }: Transfer): Promise<Uint8Array> {
  const [problem] = (await identifyReader(port)).problems
  const { name, recognised } = port.session.notes
  if (!hasPeerToPeer(recognised.model)) {
    throw new CardscopeError(
      'bad-request',
      `Cardscope has no peer-to-peer commands for ${name}.`,
      'It takes an ACR1251U.',
    )
  }
  if (problem?.code === 'escape-forbidden') throw CardscopeError.from(problem)
  // A card's connection would end with the first command, which stops the reader from seeing cards.
  await port.connectDirectly()
  const peer: PeerPort = {
    async perform(id, args = {}) {
      if (args.mode !== 'reader') signal.throwIfAborted()
      const action = actionOf(recognised.model, id)
      return valuesOf(understand(action, await port.send(action, writeMessage(action.command, args))).facts)
    },
  }
  return message ? sendMessage(peer, message, options).then(() => message) : receiveMessage(peer, options)
}

// Programs may import it from here.
export { windDown } from '../wind-down.ts'
