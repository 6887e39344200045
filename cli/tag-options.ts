import type { Command } from 'commander'
import { MODEL_OPTION, repeated } from './arguments.ts'

/** For every command that reads a tag. */
export const opening = (command: Command): Command =>
  command
    .option(
      '--keys <file>',
      'a key file or a dump, whose MIFARE Classic keys are tried before the default ones; repeat for more',
      repeated,
    )
    .option('--key <hex>', 'one such key; repeat for more', repeated)
    .option('--remember', 'remember which key opened which sector')
    .option('--password <hex>', "an NTAG's or Ultralight EV1's password, or an Ultralight C's key")
    .option('--chip <name>', 'the chip, where the reader cannot tell, such as ntag215')
    .option(...MODEL_OPTION)
    .option('--unverified', "pass the tag's own commands through a reader whose manual does not confirm that")

/** For every command that writes one. */
export const writing = (command: Command): Command =>
  opening(command)
    .option('--dry-run', 'read the card and show what would be written')
    .option('--backup <file>', 'where to save the card first (default: among the stored backups)')
    .option('--no-backup', 'save no backup')
