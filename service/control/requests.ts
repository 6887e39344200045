import type { Input, Result } from '../../shared/contract.ts'
import { registersOf } from '../../shared/control/catalogue.ts'
import { planChanges, planDefaults } from '../../shared/control/changes.ts'
import type { Question } from '../../shared/control/panel.ts'
import { isPinAction } from '../../shared/control/pin-pad.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import type { ReaderId } from '../../shared/readers.ts'
import type { ReaderManager } from '../manager.ts'
import { StoppableJobs } from '../stoppable-jobs.ts'
import { actionOf, perform } from './actions.ts'
import { identifyReader, readAttributes } from './identify.ts'
import { enterPin } from './pin.ts'
import { type ReaderPort, withPort } from './port.ts'
import { type Confirm, changeRegisters, readRegisters } from './registers.ts'
import { TRANSFER_CANCELLED, transfer } from './transfer.ts'

/** Stops a task that would take a risk which the user has not accepted, and gives the question to put to them. */
async function askingFirst<T>(agreed: string[], task: (confirm: Confirm) => Promise<T>): Promise<T | Question> {
  let question: Question | undefined
  try {
    return await task((risks, isGrave) => {
      if (risks.every((risk) => agreed.includes(risk))) return
      question = { risks, isGrave }
      throw new Error('Not agreed')
    })
  } catch (error) {
    if (question) return question
    throw error
  }
}

/** The Reader tab's requests. */
export class ReaderRequests {
  readonly #manager: ReaderManager
  readonly #transfers = new StoppableJobs('in a transfer', TRANSFER_CANCELLED)

  constructor(manager: ReaderManager) {
    this.#manager = manager
  }

  open({ reader, withUnverified }: Input<'reader.open'>): Promise<Result<'reader.open'>> {
    return this.#run(reader, async (port) => {
      const identity = await identifyReader(port, withUnverified)
      this.#manager.changed.emit()
      const registers = await readRegisters(port, registersOf(identity.table), withUnverified)
      return { ...identity, registers, attributes: await readAttributes(port) }
    })
  }

  read({ reader, registers }: Input<'reader.read'>): Promise<Result<'reader.read'>> {
    const wanted = registersOf(this.#manager.reader(reader).table).filter(({ id }) => registers.includes(id))
    return this.#run(reader, (port) => readRegisters(port, wanted))
  }

  set({ reader, values, agreed }: Input<'reader.set'>): Promise<Result<'reader.set'>> {
    const registers = registersOf(this.#manager.reader(reader).table)
    const changes = values === 'defaults' ? planDefaults(registers) : planChanges(registers, values)
    return askingFirst(agreed, (confirm) => this.#run(reader, (port) => changeRegisters(port, changes, confirm)))
  }

  perform({ reader, action, args, agreed }: Input<'reader.do'>): Promise<Result<'reader.do'>> {
    return askingFirst(agreed, (confirm) =>
      this.#run(reader, (port) =>
        isPinAction(action)
          ? enterPin(port, action, args, agreed.length > 0 ? null : confirm)
          : perform(port, actionOf(port.session.notes.recognised.model, action), args, confirm),
      ),
    )
  }

  escape(reader: ReaderId, command: Uint8Array): Promise<Result<'reader.escape'>> {
    return this.#run(reader, (port) => port.escape(command))
  }

  async transfer(
    { reader, message, waitMs }: Input<'reader.transfer'>,
    onStep: (text: string) => void,
  ): Promise<string> {
    const options = { message: message === null ? null : fromHex(message), waitMs, onStep }
    const start = (signal: AbortSignal) => this.#run(reader, (port) => transfer(port, { ...options, signal }))
    return toHex(await this.#transfers.run(reader, start))
  }

  /** A transfer is first asked to stop, so that it can put the reader back into card mode. */
  cancel(reader: ReaderId): void {
    if (!this.#transfers.stop(reader)) this.#manager.cancel(reader)
  }

  stopTransfers(): Promise<void> {
    return this.#transfers.stopAll()
  }

  #run<T>(reader: ReaderId, task: (port: ReaderPort) => Promise<T>): Promise<T> {
    return this.#manager.run(reader, (session) => withPort(session, task))
  }
}
