import type { Command } from 'commander'
import { examples, numberBetween } from './arguments.ts'
import { opening, writing } from './tag-options.ts'

const ndef = () => import('./commands/ndef.ts')

export function addNdefCommands(program: Command): void {
  const group = program
    .command('ndef')
    .description('read and write NDEF messages')
    .addHelpText('after', examples('ndef read', 'ndef write --uri https://example.com'))

  opening(group.command('read'))
    .description("show a tag's message; exits with 1 if it has none")
    .argument('[file]', 'a dump to read in place of the card')
    .addHelpText('after', examples('ndef read --sim acr1251u=classic-1k-ndef'))
    .action(async (file, _, command) => (await ndef()).read(file, command.optsWithGlobals()))

  // The records keep the order of their options, so all three add to one list.
  const words: string[] = []
  const adding = (kind?: string) => (word: string) => {
    words.push(...(kind ? [kind, `${kind}=${word}`] : [word]))
    return word
  }
  writing(group.command('write'))
    .description('replace the message; a blank tag is formatted first')
    .option('--uri <uri>', 'a URI record; repeat for more', adding('uri'))
    .option('--text <text>', 'a text record; repeat for more', adding('text'))
    .option('--language <code>', 'the language of the text records (default: en)')
    .option('--record <kind key=value...>', 'any other record; "ndef kinds" lists them', adding())
    .option('--hex <hex>', 'a whole message in place of records')
    .option('--chunk <bytes>', 'split longer payloads into chunks', numberBetween(1, 65_535, /^\d+$/))
    .addHelpText(
      'after',
      examples(
        'ndef write --uri https://example.com --text Hello',
        'ndef write --record wifi ssid=Guests key=swordfish',
      ),
    )
    .action(async (_, command) => (await ndef()).write(words, command.optsWithGlobals()))

  writing(group.command('format'))
    .description('set a tag up for NDEF, with an empty message; data in the way is lost')
    .addHelpText('after', examples('ndef format --sim acr1251u=classic-1k --yes'))
    .action(async (_, command) => (await ndef()).format(command.optsWithGlobals()))

  writing(group.command('erase'))
    .description('overwrite the message, and leave an empty one')
    .addHelpText('after', examples('ndef erase'))
    .action(async (_, command) => (await ndef()).erase(command.optsWithGlobals()))

  group
    .command('kinds')
    .description('list the kinds of record for "ndef write --record", and their keys')
    .addHelpText('after', examples('ndef kinds'))
    .action(async (_, command) => (await ndef()).kinds(command.optsWithGlobals()))
}
