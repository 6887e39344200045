import { performTyped } from '../../service/control/actions.ts'
import type { ReaderPort } from '../../service/control/port.ts'
import { shownBytes } from '../../shared/apdu/exchange.ts'
import { inputsOf } from '../../shared/control/parts.ts'
import { isPinAction, PIN_INPUTS, pinActionsIn } from '../../shared/control/pin-pad.ts'
import { valuesOf } from '../../shared/control/read-message.ts'
import { allowedFor } from '../../shared/control/write-message.ts'
import { controlLines } from '../exchange-output.ts'
import { columns, EXIT, print, printJson, say, warn } from '../output.ts'
import { confirmer, type ReaderOptions, withReader } from '../reader-port.ts'

async function list(port: ReaderPort, { json }: ReaderOptions): Promise<void> {
  const actions = [
    ...port.session.notes.recognised.model.actions.map((action) => ({ ...action, inputs: inputsOf(action.command) })),
    ...pinActionsIn(await port.features()).map((action) => ({ ...action, inputs: PIN_INPUTS })),
  ].map(({ id, title, unverified, inputs }) => ({
    action: id,
    title,
    unverified: Boolean(unverified),
    arguments: inputs.map((input) => ({ key: input.key, takes: allowedFor(input), default: input.initial ?? null })),
  }))
  if (json) return printJson({ actions })
  if (actions.length === 0) say('Cardscope knows no actions for this reader; "escape" sends any bytes to it.')
  const rows = actions.flatMap(({ action, title, unverified, arguments: inputs }) => [
    [action, unverified ? `${title} (unverified)` : title],
    ...inputs.map((input) => [
      `  ${input.key}`,
      `  ${input.takes}${input.default === null || input.default === '' ? '' : `; default ${input.default}`}`,
    ]),
  ])
  print(...columns(rows))
}

export async function readerDo(id: string | undefined, args: string[], options: ReaderOptions): Promise<void> {
  await withReader(options, async (port) => {
    await port.properties()
    if (id === undefined) return list(port, options)
    const { exchange, facts } = await performTyped(port, id, args, async (risks, isGrave) => {
      await confirmer(options)(risks, isGrave)
      if (isPinAction(id)) say("Type the PIN on the reader's pad.")
    })
    const verdict = exchange.control?.verdict
    const shown = shownBytes(exchange, Boolean(options.reveal))
    // A value out of a masked reply would give it away.
    const values = shown.response === exchange.response ? valuesOf(facts) : {}
    if (options.json) printJson({ action: id, ...shown, values, meaning: verdict?.meaning })
    else print(...controlLines(exchange, options.reveal))
    if (options.json && verdict && verdict.outcome !== 'ok') warn(verdict.meaning)
    if (verdict?.outcome === 'error' || verdict?.outcome === 'warning') process.exitCode = EXIT.saidNo
  })
}
