import { type Command, InvalidArgumentError } from 'commander'
import { examples, MODEL_OPTION, numberBetween, repeated } from './arguments.ts'

const dump = () => import('./commands/dump.ts')
const memory = () => import('./commands/memory.ts')
const ndef = () => import('./commands/ndef.ts')
const keys = () => import('./commands/keys.ts')

const FORMAT_OPTION = [
  '--format <id>',
  'raw, pm3-bin, pm3-eml, pm3-json, flipper, mct or cardscope (default: by extension)',
] as const

function address(text: string): number {
  if (/^(\d{1,7}|0x[0-9a-f]{1,6})$/i.test(text)) return Number(text)
  throw new InvalidArgumentError('Give a decimal number, or hex after 0x.')
}

/** For every command that reads a tag. */
const opening = (command: Command): Command =>
  command
    .option('--keys <file>', 'a file of MIFARE Classic keys, tried before the default ones; repeat for more', repeated)
    .option('--key <hex>', 'one such key; repeat for more', repeated)
    .option('--remember', 'remember which key opened which sector')
    .option('--password <hex>', "an NTAG's or Ultralight EV1's password, or an Ultralight C's key")
    .option('--chip <name>', 'the chip, where the reader cannot tell, such as ntag215')
    .option(...MODEL_OPTION)
    .option('--unverified', "pass the tag's own commands through a reader whose manual does not confirm that")

/** For every command that writes one. */
const writing = (command: Command): Command =>
  opening(command)
    .option('--dry-run', 'read the card and show what would be written')
    .option('--backup <file>', 'where to save the card first (default: among the stored backups)')
    .option('--no-backup', 'save no backup')

const PARTIAL_OPTION = ['--partial', 'leave out what the card would refuse, and write the rest'] as const

function addDump(program: Command): void {
  const group = program
    .command('dump')
    .description("read, show, convert, compare and restore a tag's memory")
    .addHelpText('after', examples('dump read card.mct', 'dump diff card.mct', 'dump write card.mct'))

  opening(group.command('read'))
    .description('read all of a tag, and show it or save it')
    .argument('[file]', 'where to save it; its extension chooses the format')
    .option(...FORMAT_OPTION)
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

function addMemory(program: Command): void {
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

  writing(group.command('wipe'))
    .description("zero the user's memory, and give a Classic its factory keys and access bits")
    .option(...PARTIAL_OPTION)
    .addHelpText('after', examples('memory wipe --keys mine.dic'))
    .action(async (_, command) => (await memory()).wipe(command.optsWithGlobals()))
}

function addNdef(program: Command): void {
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

function addKeys(program: Command): void {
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

export function addMemoryCommands(program: Command): void {
  for (const add of [addDump, addMemory, addNdef, addKeys]) add(program)
}
