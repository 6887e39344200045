import type { Command } from 'commander'
import { EXCLUSIVE_OPTION, examples, PROTOCOL_OPTION, repeated } from './arguments.ts'

export function addRunCommand(program: Command): void {
  // To the other commands only the last --reader counts.
  const readers: string[] = []
  program.on('option:reader', (text: string) => readers.push(text))

  program
    .command('run')
    .description("run a script: Cardscope's own, scriptor's or apdutool's")
    .argument('[script]', 'the file; without one, or with -, standard input')
    .option('--var <name=value>', 'give a variable its value, as hex or as "text"; repeat for more', repeated)
    .option('--dry-run', 'check the script and print what it would send, with no reader')
    .option('--raw', 'send each command exactly as written: no GET RESPONSE, no retry on 6Cxx')
    .option('--all', 'run at once on every reader with a card that --reader fits; or repeat --reader')
    .option('--junit <file>', 'write the results as JUnit XML')
    .option('--record <file>', 'record the session as it happens')
    .option('-q, --quiet', 'print only echoes, tests and failures')
    .option('--events', 'with --json: a line also for each reset, echo, test, failure and the summary')
    .option('--progress', 'report progress even where standard error is no terminal')
    .option(...PROTOCOL_OPTION)
    .option(...EXCLUSIVE_OPTION)
    .addHelpText(
      'after',
      examples(
        'run resources/scripts/uid.apdu --sim acr1251u',
        'run test.apdu --var aid=A0000000031010 --junit report.xml',
        'run personalise.apdu --all --record batch.cslog',
        'run --dry-run - < test.apdu',
      ),
    )
    .action(async (file, _, command) => {
      const options = { ...command.optsWithGlobals(), readers }
      const run = async () => (await import('./commands/run.ts')).run(file, options)
      return options.dryRun ? run() : (await import('./helpers.ts')).withHelpersStarting(options, run)
    })
}
