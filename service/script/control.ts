import { registersOf } from '../../shared/control/catalogue.ts'
import { planChanges, possibleRegisters } from '../../shared/control/changes.ts'
import type { Model } from '../../shared/control/model.ts'
import { inputsOf } from '../../shared/control/parts.ts'
import { isPinAction, PIN_INPUTS } from '../../shared/control/pin-pad.ts'
import { readArguments } from '../../shared/control/typed-arguments.ts'
import { type Arguments, checkArguments } from '../../shared/control/write-message.ts'
import { CardscopeError } from '../../shared/errors.ts'
import type { KnownStep } from '../../shared/script/types.ts'
import { actionOf, performTyped } from '../control/actions.ts'
import { identifyReader } from '../control/identify.ts'
import type { ReaderPort } from '../control/port.ts'
import { type Confirm, changeRegisters } from '../control/registers.ts'

// A script's `reader set` and `reader do`.

/** Throws if this model has no such setting, action or value. Nothing is sent. */
export function checkControl(model: Model, step: KnownStep): void {
  // Only its firmware tells such a reader from its twin.
  if (model.lookalike) return
  if (step.kind === 'settings') planChanges(possibleRegisters(model), step.values)
  if (step.kind !== 'action') return
  const inputs = isPinAction(step.action) ? PIN_INPUTS : inputsOf(actionOf(model, step.action).command)
  checkArguments(inputs, readArguments(inputs, step.args))
}

export async function changeSettings(port: ReaderPort, values: Arguments, confirm: Confirm): Promise<void> {
  const { notes } = port.session
  if (notes.firmware === null) await identifyReader(port)
  const { problem } = await changeRegisters(port, planChanges(registersOf(notes.table), values), confirm)
  if (problem) throw CardscopeError.from(problem)
}

export async function performAction(port: ReaderPort, id: string, args: string[], confirm: Confirm): Promise<void> {
  await port.properties()
  const { exchange } = await performTyped(port, id, args, confirm)
  const verdict = exchange.control?.verdict
  if (verdict?.outcome === 'error' || verdict?.outcome === 'warning') {
    throw new CardscopeError('refused', `${exchange.meaning}: ${verdict.meaning}`, verdict.hint)
  }
}
