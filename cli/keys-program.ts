import type { Command } from 'commander'
import { examples } from './arguments.ts'

const keys = () => import('./commands/keys.ts')

export function addKeyCommands(program: Command): void {
  const group = program
    .command('keys')
    .description('keep MIFARE Classic keys for the app and the CLI')
    .addHelpText('after', examples('keys add mine.dic', 'keys list'))

  group
    .command('list')
    .description('list the default keys, the stored key files and the remembered cards')
    .addHelpText('after', examples('keys list --reveal'))
    .action(async (_, command) => (await keys()).list(command.optsWithGlobals()))

  group
    .command('add')
    .description('store a copy of a key file, whose keys are then always tried')
    .argument('<file>', 'one key on each line')
    .addHelpText('after', examples('keys add mine.dic'))
    .action(async (file) => (await keys()).add(file))

  group
    .command('remove')
    .description('remove a stored key file')
    .argument('<name>', 'as "keys list" gives it')
    .addHelpText('after', examples('keys remove mine.dic'))
    .action(async (name) => (await keys()).remove(name))

  group
    .command('forget')
    .description("forget which keys opened a card's sectors")
    .argument('<uid>', "the card's UID, or all")
    .addHelpText('after', examples('keys forget 04A2B3C4', 'keys forget all'))
    .action(async (uid) => (await keys()).forget(uid))

  group
    .command('extract')
    .description("save a dump's keys as a key file")
    .argument('<dump>', 'a dump of a MIFARE Classic')
    .argument('<file>', 'the key file to write')
    .addHelpText('after', examples('keys extract card.mct card.dic'))
    .action(async (from, to) => (await keys()).extract(from, to))
}
