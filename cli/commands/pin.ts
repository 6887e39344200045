import { pinReports } from '../../service/pin/status.ts'
import { describeStatus, type PinStatus } from '../../shared/pin/status.ts'
import type { ConnectOptions } from '../../shared/readers.ts'
import { withManager } from '../modules.ts'
import { connectionOf } from '../options.ts'
import { columns, EXIT, print, printJson, say } from '../output.ts'
import { findPins, type HeldCard, type NamedPin, onHeldCard } from '../pin/find.ts'
import { type PresentOptions, presentNamed } from '../pin/present.ts'
import { selectCardReader } from '../select-reader.ts'

export interface PinOptions extends PresentOptions {
  exclusive?: boolean
  protocol: ConnectOptions['protocol']
}

const withCard = (options: PinOptions, task: (card: HeldCard) => Promise<void>) =>
  withManager(options, (manager) => {
    const reader = selectCardReader(manager.readers(), manager.modules(), options.reader)
    const connection = connectionOf(options)
    return task({ manager, reader, connection, attachment: manager.attach(reader, 'cardscope pin') })
  })

const jsonOf = ({ name, owner, spec }: NamedPin, { state, tries, reason }: PinStatus) => ({
  name,
  aid: owner.aid,
  label: spec.label,
  state,
  tries,
  reason,
})

export const status = (options: PinOptions): Promise<void> =>
  withCard(options, async (card) => {
    const pins = await findPins(card)
    if (pins.length === 0) return say('Cardscope knows no PIN on this card.')
    const specs = pins.map(({ spec }) => spec)
    const reports = await onHeldCard(card, (session) => pinReports(session, specs))
    const rows = pins.map((pin, index) => [pin, reports[index] as PinStatus] as const)
    if (options.json) for (const [pin, report] of rows) printJson(jsonOf(pin, report))
    else
      print(
        ...columns(rows.map(([{ name, owner, spec }, each]) => [name, owner.label, spec.label, describeStatus(each)])),
      )
  })

export const verify = (name: string | undefined, options: PinOptions): Promise<void> =>
  withCard(options, async (card) => {
    const { pin, outcome } = await presentNamed(card, name, options)
    if (options.json) printJson({ ...jsonOf(pin, outcome), sw: outcome.sw, message: outcome.message })
    else print(outcome.message)
    if (outcome.state !== 'verified') process.exitCode = EXIT.saidNo
  })
