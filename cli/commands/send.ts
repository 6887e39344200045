import { checkCommand, parseCommand } from '../../shared/apdu/command.ts'
import { hazardOf } from '../../shared/apdu/hazards.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { scanHex } from '../../shared/hex.ts'
import type { ConnectOptions, ReaderInfo, ResetKind } from '../../shared/readers.ts'
import { reviewHazard } from '../consent.ts'
import { printResult } from '../exchange-output.ts'
import { at, meansStdin, requireHex, rethrowAt, stdinLines } from '../input.ts'
import { withManager } from '../modules.ts'
import { type CommonOptions, connectionOf } from '../options.ts'
import { print, warn } from '../output.ts'
import { selectCardReader } from '../select-reader.ts'

export interface SendOptions extends CommonOptions {
  raw?: boolean
  exclusive?: boolean
  protocol: ConnectOptions['protocol']
  reset?: ResetKind
  getResponseClass?: number
}

interface Step {
  place: string
  bytes: Uint8Array
}

/** Reads and checks every command before the first is sent. */
async function readSteps(args: string[], raw: boolean): Promise<Step[]> {
  // Without quotes the shell splits one APDU into its bytes.
  const isOneApdu = args.length > 1 && args.every((arg) => scanHex(arg).bytes.length <= 1)
  const inputs = meansStdin(args)
    ? await stdinLines()
    : (isOneApdu ? [args.join(' ')] : args).map((text, index) => ({ text, place: `APDU ${index + 1}` }))
  return inputs.map(({ text, place }) =>
    at(place, () => {
      const bytes = requireHex(text)
      checkCommand(bytes, raw)
      return { place, bytes }
    }),
  )
}

async function reviewSteps(steps: Step[], reader: ReaderInfo, options: SendOptions): Promise<void> {
  for (const { place, bytes } of steps) {
    const { problem } = parseCommand(bytes)
    if (problem) warn(`${place}: ${problem}`)
    await reviewHazard(hazardOf(bytes, reader.card?.atr), options, `${place}: `)
  }
}

export async function send(args: string[], options: SendOptions): Promise<void> {
  const { raw = false, reset, getResponseClass } = options
  const steps = await readSteps(args, raw)
  await withManager(options, async (manager) => {
    const reader = selectCardReader(manager.readers(), manager.modules(), options.reader)
    await reviewSteps(steps, reader, options)
    if (manager.reader(reader).card?.insertion !== reader.card?.insertion) {
      throw new CardscopeError('card-removed', 'The card was removed.', 'Nothing was sent.')
    }

    const connection = connectionOf(options)
    await manager.attach(reader, 'cardscope send').run(async (session) => {
      await (reset ? session.reset(reset, connection) : session.connect(connection))
      await session.transaction(async () => {
        for (const [index, { place, bytes }] of steps.entries()) {
          const result = await session.send(bytes, { raw, getResponseClass }).catch((error) => rethrowAt(place, error))
          if (index > 0 && !options.json) print('')
          printResult(result, options)
        }
      })
    })
  })
}
