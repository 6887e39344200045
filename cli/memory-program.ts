import { type Command, InvalidArgumentError, Option } from 'commander'
import { examples, numberBetween } from './arguments.ts'
import { opening, writing } from './tag-options.ts'

const dump = () => import('./commands/dump.ts')
const memory = () => import('./commands/memory.ts')

const FORMAT_OPTION = [
  '--format <id>',
  'raw, pm3-bin, pm3-eml, pm3-json, flipper, mct or cardscope (default: by extension)',
] as const

const SECTORS_OPTION = ['--sectors <list>', 'only these sectors of a MIFARE Classic, as in 1,4-6'] as const

function address(text: string): number {
  if (/^(\d{1,7}|0x[0-9a-f]{1,6})$/i.test(text)) return Number(text)
  throw new InvalidArgumentError('Give a decimal number, or hex after 0x.')
}

const PARTIAL_OPTION = [
  '--partial',
  'leave out what the card would refuse or is partly unknown, and write the rest',
  false,
] as const

export function addDumpCommands(program: Command): void {
  const group = program
    .command('dump')
    .description("read, show, convert, compare and restore a tag's memory")
    .addHelpText('after', examples('dump read card.mct', 'dump diff card.mct', 'dump write card.mct'))

  opening(group.command('read'))
    .description('read all of a tag, and show it or save it')
    .argument('[file]', 'where to save it; its extension chooses the format')
    .option(...FORMAT_OPTION)
    .option(...SECTORS_OPTION)
    .option('--quick', 'look for no key that reading can do without')
    .addHelpText('after', examples('dump read --sim acr1251u=classic-1k-demo', 'dump read --keys mine.dic card.nfc'))
    .action(async (file, _, command) => (await dump()).read(file, command.optsWithGlobals()))

  group
    .command('show')
    .description('show a dump file, with no reader')
    .argument('<file>', 'in any format, or - for standard input')
    .addHelpText('after', examples('dump show card.bin', 'dump show --json card.nfc'))
    .action(async (file, _, command) => (await dump()).show(file, command.optsWithGlobals()))

  group
    .command('convert')
    .description('save a dump file in another format')
    .argument('<in>', 'in any format')
    .argument('<out>', 'its extension chooses the format')
    .option(...FORMAT_OPTION)
    .addHelpText('after', examples('dump convert card.mct card.nfc'))
    .action(async (from, to, _, command) => (await dump()).convert(from, to, command.optsWithGlobals()))

  opening(group.command('diff'))
    .description('compare two dumps, or a dump and the card; exits with 1 if they differ')
    .argument('<a>', 'a dump file')
    .argument('[b]', 'another; without it, the card')
    .addHelpText('after', examples('dump diff before.bin after.nfc', 'dump diff before.bin'))
    .action(async (a, b, _, command) => (await dump()).diff(a, b, command.optsWithGlobals()))

  writing(group.command('write'))
    .description('make the card hold what a dump holds, but for its UID')
    .argument('<file>', 'in any format')
    .option(...SECTORS_OPTION)
    .option('--data-only', 'leave keys, access bits, locks and configuration as they are')
    .option(...PARTIAL_OPTION)
    .addHelpText('after', examples('dump write card.mct --dry-run', 'dump write card.mct --data-only'))
    .action(async (file, _, command) => (await dump()).write(file, command.optsWithGlobals()))

  group
    .command('backups')
    .description('list the backups that were saved before each write, the newest first')
    .addHelpText('after', examples('dump backups'))
    .action(async (_, command) => (await dump()).backups(command.optsWithGlobals()))
}

export function addMemoryCommands(program: Command): void {
  const group = program
    .command('memory')
    .description("change part of a tag's memory")
    .addHelpText('after', examples('memory write 4 DEADBEEF --sim acr122u=ntag213', 'memory value increment 5 10'))

  writing(group.command('write'))
    .description('write blocks or pages, and read them back')
    .argument('<address>', 'a block, page or byte number, as the card counts', address)
    .argument('<hex...>', 'whole blocks or pages, or - to read them from standard input')
    .option('--service <hex>', "a FeliCa card's service code, such as 0009")
    .option('--skip-trailers', 'let long data go on after each sector trailer')
    .addHelpText('after', examples('memory write 4 00112233445566778899AABBCCDDEEFF'))
    .action(async (at, hex, _, command) => (await memory()).write(at, hex, command.optsWithGlobals()))

  opening(group.command('verify'))
    .description('present a password or an Ultralight C key, or see which sectors a Classic key opens')
    .argument('<code...>', 'in hex, or - to read it from standard input')
    .addHelpText('after', examples('memory verify FFFFFFFF --sim acr122u=ntag213'))
    .action(async (code, _, command) => (await memory()).verify(code, command.optsWithGlobals()))

  writing(group.command('value'))
    .description('work with a MIFARE Classic value block')
    .argument('<operation>', 'read, store, increment, decrement or copy')
    .argument('<block>', 'the value block', address)
    .argument('[operand]', 'the value or the amount; for copy, the block to copy to')
    .addHelpText('after', examples('memory value store 5 100', 'memory value decrement 5 30', 'memory value copy 5 6'))
    .action(async (operation, block, operand, _, command) =>
      (await memory()).value(operation, block, operand, command.optsWithGlobals()),
    )

  writing(group.command('protect'))
    .description("set an NTAG's or Ultralight's password, and what it guards; the rest stays as it is")
    .option('--new-password <hex>', "4 bytes, or an Ultralight C's key of 16")
    .option('--pack <hex>', 'the 2 bytes with which the tag answers it')
    .option('--from <page>', 'the first page that needs it, or none', (text) =>
      text === 'none' ? text : address(text),
    )
    .addOption(new Option('--guards <what>', 'what needs it').choices(['writing', 'reading']))
    .option(
      '--limit <tries>',
      'how many wrong passwords lock the tag for good; 0 for no limit',
      numberBetween(0, 7, /^\d$/),
    )
    .addHelpText(
      'after',
      examples(
        'memory protect --new-password 12345678 --from 4 --guards writing',
        'memory protect --password 12345678 --from none',
      ),
    )
    .action(async (_, command) => (await memory()).protect(command.optsWithGlobals()))

  writing(group.command('wipe'))
    .description("zero the user's memory, and give a Classic its factory keys and access bits")
    .option(...PARTIAL_OPTION)
    .addHelpText('after', examples('memory wipe --keys mine.dic'))
    .action(async (_, command) => (await memory()).wipe(command.optsWithGlobals()))
}
