import { type Command, Option } from 'commander'
import { examples, numberBetween, repeated } from './arguments.ts'

const VPCD_PORT = 35_963

const INPUT_HELP = `

Lines on standard input, where CARD is a card's name or a dump file, and READER is part of a slot's name:
  insert CARD [READER]
  remove [READER]
  pin DIGITS [READER]
  cancel [READER]`

export function addSimCommands(program: Command): void {
  const sim = program.command('sim').description('work with the simulator')

  sim
    .command('list')
    .description('list the simulated readers and cards')
    .addHelpText('after', examples('sim list'))
    .action(async (_, command) => (await import('./commands/sim.ts')).simList(command.optsWithGlobals()))

  const forEachReader = (flags: string, text: string) =>
    new Option(flags, `${text}; one for each --sim`).argParser<string[]>(repeated)
  sim
    .command('ccid')
    .description('offer simulated readers to other programs as CCID devices, by default on pseudo-terminals')
    .addOption(forEachReader('--link <path>', 'a link to make to the pseudo-terminal, whose own name varies'))
    .addOption(forEachReader('--serial <path>', 'a serial line or pseudo-terminal to use instead').conflicts('link'))
    .addOption(
      forEachReader('--gadget <path>', "a USB gadget's device file to use instead").conflicts([
        'link',
        'serial',
        'conf',
      ]),
    )
    .addOption(forEachReader('--name <text>', "the reader's name in pcscd"))
    .option('--conf <file>', 'keep the lines for pcscd in this file while running')
    .option('--trace', 'print the CCID messages, except the polls for a card')
    .addHelpText(
      'after',
      examples(
        'sim ccid --sim acr1251u --conf /etc/reader.conf.d/cardscope',
        'sim ccid --sim pinpad --sim-pin 1234 --trace',
        'sim ccid --sim cloud2700r --gadget /dev/ccidg0',
      ) + INPUT_HELP,
    )
    .action(async (_, command) => (await import('./commands/sim-ccid.ts')).simCcid(command.optsWithGlobals()))

  sim
    .command('vpcd')
    .description("offer a simulated card to other programs through vsmartcard's driver")
    .option('--host <name>', 'where vpcd listens', '127.0.0.1')
    .option('--port <number>', "the port of one of vpcd's slots", numberBetween(1, 65_535, /^\d+$/), VPCD_PORT)
    .addHelpText('after', examples('sim vpcd --sim cloud2700r=iso7816-t1', 'sim vpcd --port 35964') + INPUT_HELP)
    .action(async (_, command) => (await import('./commands/sim-vpcd.ts')).simVpcd(command.optsWithGlobals()))
}
