import { CommanderError } from 'commander'
import { toProblem } from '../shared/errors.ts'
import { leave } from './lifetime.ts'
import { EXIT, exitStatus, sayProblem } from './output.ts'
import { createProgram } from './program.ts'

function report(error: unknown): number {
  // Commander has printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.badInput
  const problem = toProblem(error)
  sayProblem(problem)
  return exitStatus(problem.code)
}

// Whoever reads our output may stop early, as `head` does.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  leave(error.code === 'EPIPE' ? Number(process.exitCode ?? EXIT.done) : report(error)),
)
process.on('uncaughtException', (error) => leave(report(error)))

createProgram()
  .parseAsync()
  .catch((error) => {
    process.exitCode = report(error)
  })
