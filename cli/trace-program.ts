import type { Command } from 'commander'

export function addTraceCommands(program: Command): void {
  program.command('trace').description("read recordings and other tools' logs")
}
