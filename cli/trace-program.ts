import type { Command } from 'commander'
import { examples } from './arguments.ts'

const ANY_TRACE = "a recording or another tool's log, or - for standard input"

export function addTraceCommands(program: Command): void {
  const group = program
    .command('trace')
    .description("show, export and compare recordings and other tools' logs")
    .addHelpText(
      'after',
      examples('trace show pcscd.log', 'trace export field.cslog report.html', 'trace diff good.cslog bad.cslog'),
    )

  group
    .command('show')
    .description('list the exchanges with their meanings')
    .argument('<file>', ANY_TRACE)
    .option('--fields', 'also decode the data, as the selected application means it')
    .addHelpText('after', examples('trace show pcscd.log --fields', 'trace show --json capture.pcapng'))
    .action(async (file, _, command) =>
      (await import('./commands/trace-show.ts')).traceShow(file, command.optsWithGlobals()),
    )

  group
    .command('export')
    .description('save as a recording, text, JSON, CSV or an HTML report')
    .argument('<in>', ANY_TRACE)
    .argument('<out>', 'a .cslog, .txt, .json, .csv or .html file, or - for standard output')
    .option('--format <name>', 'recording, text, json, csv or html, whatever the extension')
    .addHelpText('after', examples('trace export field.cslog report.html', 'trace export pcscd.log - --format csv'))
    .action(async (from, to, _, command) =>
      (await import('./commands/trace-export.ts')).traceExport(from, to, command.optsWithGlobals()),
    )

  group
    .command('diff')
    .description('compare two sessions; exits with 1 if they differ')
    .argument('<a>', ANY_TRACE)
    .argument('<b>', 'another, in any format')
    .option('--all', 'list what is the same too')
    .addHelpText('after', examples('trace diff good.cslog bad.cslog', 'trace diff --json ours.cslog gp.log'))
    .action(async (a, b, _, command) =>
      (await import('./commands/trace-diff.ts')).traceDiff(a, b, command.optsWithGlobals()),
    )
}
