import type { Command } from 'commander'
import { examples, MODEL_OPTION, numberBetween } from './arguments.ts'

const UNVERIFIED_OPTION = ['--unverified', 'also send the read commands whose codes no manual confirms'] as const

const WAIT_OPTION = [
  '--wait <seconds>',
  'how long to wait for the peer',
  numberBetween(0.1, 3600, /^[\d.]+$/),
  30,
] as const

const snep = () => import('./commands/reader-snep.ts')
const settings = () => import('./commands/reader-settings.ts')

export function addReaderCommands(program: Command): void {
  program
    .command('escape')
    .description('send an escape command to the reader itself, with or without a card')
    .argument('<hex...>', 'the command, or - to read it from standard input')
    .option(...MODEL_OPTION)
    .addHelpText('after', examples('escape E0 00 00 18 00', 'escape --sim cloud2700r 1E'))
    .action(async (hex, _, command) =>
      (await import('./commands/escape.ts')).sendEscape(hex, command.optsWithGlobals()),
    )

  const reader = program
    .command('reader')
    .description('set up a reader: its LEDs, buzzer, polling and the rest')
    .option(...MODEL_OPTION)
    .addHelpText('after', examples('reader get', 'reader set behavior.beepOnCard=off', 'reader do beep 200'))

  reader
    .command('info')
    .description('show the model, the firmware, and what PC/SC knows of the reader')
    .option(...UNVERIFIED_OPTION)
    .addHelpText('after', examples('reader info --sim cloud2700r'))
    .action(async (_, command) => (await import('./commands/reader-info.ts')).info(command.optsWithGlobals()))

  reader
    .command('get')
    .description('read the settings, and show the values that each takes')
    .argument('[key...]', 'only these')
    .option(...UNVERIFIED_OPTION)
    .addHelpText('after', examples('reader get --sim acr1251u', 'reader get polling.interval --json'))
    .action(async (keys, _, command) => (await settings()).get(keys, command.optsWithGlobals()))

  reader
    .command('set')
    .description('change settings, and read them back')
    .argument('<key=value...>', '"reader get" lists the keys and their values')
    .addHelpText('after', examples('reader set behavior.beepOnCard=off polling.interval=500'))
    .action(async (pairs, _, command) => (await settings()).set(pairs, command.optsWithGlobals()))

  reader
    .command('defaults')
    .description('restore the settings for which the manual gives a default')
    .addHelpText('after', examples('reader defaults'))
    .action(async (_, command) => (await settings()).defaults(command.optsWithGlobals()))

  reader
    .command('export')
    .description('save the settings to a file')
    .argument('[file]', 'without it, they go to standard output')
    .option(...UNVERIFIED_OPTION)
    .addHelpText('after', examples('reader export quiet.json'))
    .action(async (file, _, command) => (await settings()).exportSettings(file, command.optsWithGlobals()))

  reader
    .command('apply')
    .description('give the reader the settings of a file')
    .argument('<file>', 'a file from "reader export", or - for standard input')
    .addHelpText('after', examples('reader apply quiet.json -r ACR1252'))
    .action(async (file, _, command) => (await settings()).apply(file, command.optsWithGlobals()))

  reader
    .command('do')
    .description("run one of the reader's actions; without one, list them")
    .argument('[action]', 'such as beep, signal, uid or pin.verify')
    .argument('[argument...]', 'values in their order, or key=value')
    .addHelpText(
      'after',
      examples('reader do', 'reader do beep 200', 'reader do signal --sim acr122u redBlinks=second repeat=3'),
    )
    .action(async (action, args, _, command) =>
      (await import('./commands/reader-do.ts')).readerDo(action, args, command.optsWithGlobals()),
    )

  const peer = reader.command('snep').description('exchange an NDEF message peer to peer, on an ACR1251U')

  peer
    .command('send')
    .description('send a message to a phone or to another reader')
    .option('--text <text>', 'a text record')
    .option('--uri <uri>', 'a URI record')
    .option('--hex <hex>', 'a whole NDEF message')
    .option('--to <text>', 'part of the name of a second reader, which then receives it')
    .option(...WAIT_OPTION)
    .addHelpText('after', examples('reader snep send --sim acr1251u --sim acr1251u --to "PICC 2" --text Hello'))
    .action(async (_, command) => (await snep()).send(command.optsWithGlobals()))

  peer
    .command('receive')
    .description('wait for a message, and print it')
    .option(...WAIT_OPTION)
    .addHelpText('after', examples('reader snep receive --wait 60'))
    .action(async (_, command) => (await snep()).receive(command.optsWithGlobals()))

  reader
    .command('model')
    .description('name the model of a reader that is not recognised, for good; without one, list them')
    .argument('[id]', 'a model, or auto to have it recognised again')
    .addHelpText('after', examples('reader model', 'reader model acr122u -r Touchatag'))
    .action(async (id, _, command) => (await import('./commands/reader-model.ts')).model(id, command.optsWithGlobals()))
}
