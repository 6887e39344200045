import { type Command, InvalidArgumentError } from 'commander'
import { EXCLUSIVE_OPTION, examples, PROTOCOL_OPTION } from './arguments.ts'
import { PAD_OPTION } from './pin-program.ts'

function fileRange(text: string): { from: number; to: number } {
  const [, first, last = first] =
    /^(?:0x)?([\da-f]{4})(?:(?:-|\.\.)(?:0x)?([\da-f]{4}))?$/i.exec(text.replace(/\s/g, '')) ?? []
  if (!first || !last) throw new InvalidArgumentError('Give file identifiers of four hex digits, such as 2F00-2FFF.')
  const [from, to] = [Number.parseInt(first, 16), Number.parseInt(last, 16)]
  if (from > to) throw new InvalidArgumentError('The range ends before it begins.')
  return { from, to }
}

export function addExploreCommands(program: Command): void {
  program
    .command('inspect')
    .description('show the applications, files and fields of a card; it only reads')
    .option('--summary', 'print only the summary')
    .option('--find <text>', 'print only what has this text, tag or hex')
    .option('--scan <from-to>', 'also try these file identifiers in each directory, such as 0000-FFFF', fileRange)
    .option('--html <file>', 'also save a report')
    .option('--certificates <folder>', 'also save each certificate there, as PEM')
    .option('--verify <name>', 'first verify this PIN, as "pin status" names it, to read what it unlocks')
    .option(...PAD_OPTION)
    .option('--record <file>', 'record the session as it happens')
    .option(...PROTOCOL_OPTION)
    .option(...EXCLUSIVE_OPTION)
    .addHelpText(
      'after',
      `${examples(
        'inspect --sim cloud2700r=emv --yes',
        'inspect --sim cloud2700r=piv --summary --certificates .',
        'inspect --sim cloud2700r --scan 5000-50FF --html card.html',
        'inspect --replay field.cslog --json',
      )}\n\n--yes allows GET PROCESSING OPTIONS, which can advance a payment card's transaction counter.\nWith --verify, it also allows the PIN's last try.`,
    )
    .action(async (_, command) => (await import('./commands/inspect.ts')).inspect(command.optsWithGlobals()))
}
