import { needsConsent } from '../../shared/apdu/hazards.ts'
import { escapeHazard } from '../../shared/control/carried-apdu.ts'
import { risksOfCommand } from '../../shared/control/changes.ts'
import { readReply } from '../../shared/control/describe.ts'
import type { Action, Model } from '../../shared/control/model.ts'
import type { ActionReport } from '../../shared/control/panel.ts'
import { inputsOf } from '../../shared/control/parts.ts'
import { isPinAction, PIN_INPUTS } from '../../shared/control/pin-pad.ts'
import { readArguments } from '../../shared/control/typed-arguments.ts'
import { type Arguments, checkArguments, writeMessage } from '../../shared/control/write-message.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { identifyReader } from './identify.ts'
import { enterPin } from './pin.ts'
import { type ReaderPort, replyOf } from './port.ts'
import type { Confirm } from './registers.ts'

export function actionOf({ actions }: Model, id: string): Action {
  const action = actions.find((each) => each.id === id)
  if (action) return action
  const advice = actions.length > 0 ? `Its actions are: ${actions.map((each) => each.id).join(', ')}.` : undefined
  throw new CardscopeError('bad-request', `This reader has no action "${id}".`, advice)
}

/** Sends one action. A refusal or a strange reply is in the report's verdict, as a card's status word would be. */
export async function perform(
  port: ReaderPort,
  action: Action,
  args: Arguments,
  confirm: Confirm,
): Promise<ActionReport> {
  checkArguments(inputsOf(action.command), args)
  const command = writeMessage(action.command, args)
  const hazard = escapeHazard(command, port.session.reportedAtr)
  const risks = [...(hazard ? [hazard.message] : []), ...risksOfCommand(action, command)]
  if (risks.length > 0) await confirm(risks, Boolean(hazard && needsConsent(hazard)))
  if ((action.needsCard || action.route === 'card') && port.session.reportedAtr === null) {
    throw new CardscopeError('no-card', `"${action.title}" needs a card in the reader.`, 'Insert a card.')
  }
  // PC/SC powers only a card that is connected.
  if (action.needsCard) await port.reachCard()
  const exchange = await port.send(action, command)
  return { exchange, facts: readReply(action, replyOf(exchange))?.facts ?? [] }
}

/** An action or a PIN entry, with its arguments as they are typed on a command line or in a script. */
export async function performTyped(
  port: ReaderPort,
  id: string,
  args: string[],
  confirm: Confirm,
): Promise<ActionReport> {
  if (isPinAction(id)) return enterPin(port, id, readArguments(PIN_INPUTS, args), confirm)
  // Only where the name and the USB id leave the model in doubt does the reader have to be asked first.
  if (port.session.notes.recognised.model.lookalike) await identifyReader(port)
  const action = actionOf(port.session.notes.recognised.model, id)
  return perform(port, action, readArguments(inputsOf(action.command), args), confirm)
}
