import type { Command } from 'commander'
import { examples } from './arguments.ts'

export function addComposeCommand(program: Command): void {
  program
    .command('compose')
    .description("list the applications' command forms, or print the APDU of one; no reader is used")
    .argument('[application]', 'such as emv or piv')
    .argument('[form]', 'as the list gives it')
    .argument('[values...]', 'KEY=VALUE for its inputs')
    .addHelpText(
      'after',
      `${examples('compose', 'compose emv', 'compose piv select | cardscope send --sim cloud2700r=piv -')}

A PIN is typed unseen, or read from standard input, one a line; it is never an argument.
On a terminal, secrets in the APDU are masked without --reveal.`,
    )
    .action(async (application, form, values, _, command) =>
      (await import('./commands/compose.ts')).composeCommand(application, form, values, command.optsWithGlobals()),
    )
}
