import { Command, InvalidArgumentError, Option } from 'commander'
import { VERSION } from '../service/version.ts'
import { scanHex } from '../shared/hex.ts'
import { MODULE_NAMES } from '../shared/readers.ts'
import { EXCLUSIVE_OPTION, examples, numberBetween, PROTOCOL_OPTION, repeated } from './arguments.ts'
import { addComposeCommand } from './compose-program.ts'
import { addExploreCommands } from './explore-program.ts'
import { addKeyCommands } from './keys-program.ts'
import { addDumpCommands, addMemoryCommands } from './memory-program.ts'
import { addNdefCommands } from './ndef-program.ts'
import { addPinCommands } from './pin-program.ts'
import { addReaderCommands } from './reader-program.ts'
import { addRunCommand } from './run-program.ts'
import { addSimCommands } from './sim-program.ts'
import { addTraceCommands } from './trace-program.ts'

// Each command's code loads only when it runs, which keeps start-up short.

const MAX_TIMEOUT_SECONDS = 86_400

function oneByte(text: string): number {
  const { bytes, error } = scanHex(text)
  if (error || bytes[0] === undefined || bytes.length > 1) throw new InvalidArgumentError('Give one byte in hex.')
  return bytes[0]
}

export function createProgram(): Command {
  const program = new Command('cardscope')
    .description('A workbench for smart cards and NFC tags.')
    .version(VERSION)
    .exitOverride()
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('Add --help to see the options and an example.')
    .option('-r, --reader <text>', "part of a reader's name, in any case")
    .addOption(new Option('--module <name>', 'the way to reach readers (default: system)').choices(MODULE_NAMES))
    .option(
      '--sim <model[=card]>',
      'use a simulated reader, with a built-in card or a dump file; repeat for more',
      repeated,
    )
    .option('--replay <file>', "use a recording or another tool's log as the card; repeat for more", repeated)
    .option('--sim-pin <digits>', 'what is typed on a simulated PIN pad; repeat for each prompt', repeated)
    .option('--json', 'print JSON Lines')
    .option('--reveal', 'do not mask PINs, keys and card numbers')
    .option('--yes', 'consent to steps that cannot be undone')
    .option(
      '--timeout <seconds>',
      'how long a card may take over one command (default: 60; in the UI 600)',
      numberBetween(0.1, MAX_TIMEOUT_SECONDS, /^[\d.]+$/),
    )
    .addHelpText('after', examples('readers', 'send --sim acr1251u "FF CA 00 00 00"', 'serve'))

  program
    .command('serve')
    .description('offer the app in a browser, on this machine only')
    .option('--port <number>', 'the port; 0 takes a free one', numberBetween(0, 65_535, /^\d+$/), 0)
    .addHelpText(
      'after',
      `${examples('serve --port 7816')}\n\nCARDSCOPE_TOKEN sets the token, which is otherwise random.`,
    )
    .action(async (_, command) => (await import('./commands/serve.ts')).serve(command.optsWithGlobals()))

  program
    .command('readers')
    .description('list the readers and their cards')
    .option('--watch', 'report readers and cards as they come and go')
    .addHelpText('after', examples('readers', 'readers --watch --json'))
    .action(async (_, command) => (await import('./commands/readers.ts')).readers(command.optsWithGlobals()))

  program
    .command('atr')
    .description('decode and identify an ATR')
    .argument('<hex...>', 'the ATR, or - to read one from each line of standard input')
    .option('--atr-list <file>', "a copy of pcsc-tools' smartcard_list.txt to identify cards with")
    .addHelpText('after', examples('atr 3B 81 80 01 80 80', 'atr --json - < atrs.txt'))
    .action(async (hex, _, command) => (await import('./commands/atr.ts')).atr(hex, command.optsWithGlobals()))

  program
    .command('decode')
    .description('explain bytes, with no reader')
    .argument(
      '<kind>',
      'apdu, sw (a status word or a whole response), tlv, ndef, classic (access bytes, a trailer or a value block), atr, ats or ccid',
    )
    .argument('<hex...>', 'the bytes, or - to read them from standard input')
    .option('--command <hex>', 'for sw and ccid: the command that it answers')
    .addHelpText('after', examples('decode apdu 00 A4 00 04 02 3F 00 00', 'decode sw 6300 --command "FF B0 00 04 10"'))
    .action(async (kind, hex, _, command) =>
      (await import('./commands/decode.ts')).decode(kind, hex, command.optsWithGlobals()),
    )

  program
    .command('send')
    .description('send APDUs to a card, in one transaction')
    .argument('<apdu...>', 'one APDU for each argument, or - to read one from each line of standard input')
    .option('--raw', 'send the bytes exactly as written: no length check, no GET RESPONSE, no retry on 6Cxx')
    .option(...PROTOCOL_OPTION)
    .option(...EXCLUSIVE_OPTION)
    .addOption(new Option('--reset <kind>', 'reset the card first').choices(['warm', 'cold']))
    .option('--get-response-class <hex>', 'the class byte for GET RESPONSE, for a card that needs its own', oneByte)
    .addHelpText(
      'after',
      examples('send "00 84 00 00 08"', 'send --sim cloud2700r "00 A4 00 04 02 2F 00 00" 00B2010400'),
    )
    .action(async (apdus, _, command) => (await import('./commands/send.ts')).send(apdus, command.optsWithGlobals()))

  addExploreCommands(program)
  addPinCommands(program)
  addComposeCommand(program)
  addRunCommand(program)
  addDumpCommands(program)
  addMemoryCommands(program)
  addNdefCommands(program)
  addKeyCommands(program)
  addReaderCommands(program)
  addTraceCommands(program)

  program
    .command('doctor')
    .description('find out why a reader is missing or refuses commands')
    .addHelpText('after', examples('doctor', 'doctor --json'))
    .action(async (_, command) => (await import('./commands/doctor.ts')).doctor(command.optsWithGlobals()))

  addSimCommands(program)
  return program
}
