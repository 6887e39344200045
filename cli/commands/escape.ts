import { shownBytes } from '../../shared/apdu/exchange.ts'
import { escapeHazard } from '../../shared/control/carried-apdu.ts'
import { risksOfCommand } from '../../shared/control/changes.ts'
import { findOperation } from '../../shared/control/describe.ts'
import { reviewHazard } from '../consent.ts'
import { controlLines } from '../exchange-output.ts'
import { hexIn } from '../input.ts'
import { print, printJson, warn } from '../output.ts'
import { type ReaderOptions, withReader } from '../reader-port.ts'

/** The bytes go out as written, and nothing else reaches the reader. */
export async function sendEscape(args: string[], options: ReaderOptions): Promise<void> {
  const command = await hexIn(args)
  const exchange = await withReader(options, async (port) => {
    const { notes, reportedAtr } = port.session
    await reviewHazard(escapeHazard(command, reportedAtr), options)
    for (const risk of risksOfCommand(findOperation(notes.table, command), command)) warn(risk)
    return port.escape(command)
  })
  if (!options.json) return print(...controlLines(exchange, options.reveal))
  printJson(shownBytes(exchange, Boolean(options.reveal)))
  const verdict = exchange.control?.verdict
  if (verdict?.outcome === 'warning') warn(verdict.meaning)
}
