import type { Command } from 'commander'
import { EXCLUSIVE_OPTION, examples, PROTOCOL_OPTION } from './arguments.ts'

export const PAD_OPTION = ['--pad', "type the PIN on the reader's pad"] as const

const pin = () => import('./commands/pin.ts')

export function addPinCommands(program: Command): void {
  const group = program
    .command('pin')
    .description("show the tries left of a card's PINs, or verify one")
    .addHelpText('after', examples('pin status --sim cloud2700r=openpgp', 'pin verify --sim cloud2700r=piv piv.pin'))

  group
    .command('status')
    .description("list each application's PINs with their tries left; it uses no try")
    .option(...PROTOCOL_OPTION)
    .option(...EXCLUSIVE_OPTION)
    .addHelpText('after', examples('pin status --sim cloud2700r=openpgp', 'pin status --json'))
    .action(async (_, command) => (await pin()).status(command.optsWithGlobals()))

  group
    .command('verify')
    .description('show the tries left, then present a PIN once')
    .argument('[name]', 'as "pin status" gives it; optional where the card has one PIN')
    .option(...PAD_OPTION)
    .option(...PROTOCOL_OPTION)
    .option(...EXCLUSIVE_OPTION)
    .addHelpText(
      'after',
      `${examples('pin verify piv.pin', 'pin verify piv.pin < pin.txt', 'pin verify --sim pinpad=piv --sim-pin 123456 --pad piv.pin')}

The PIN is typed unseen, or read from standard input; it is never an argument.
--yes allows the last try, or one where the card does not say how many are left.
On a payment card it also allows GET PROCESSING OPTIONS first, which can advance the transaction counter.
The card forgets the PIN when the command ends. To read what it unlocks, use "inspect --verify".`,
    )
    .action(async (name, _, command) => (await pin()).verify(name, command.optsWithGlobals()))
}
