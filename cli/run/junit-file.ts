import { mkdirSync, statSync } from 'node:fs'
import { writeFile } from 'node:fs/promises'
import { dirname, resolve } from 'node:path'
import { causeOf } from '../../service/file-errors.ts'
import { CardscopeError, type Problem, tried } from '../../shared/errors.ts'
import { writeTextFile } from '../files.ts'
import { requireReplaceable } from '../recording.ts'
import { junitXml, Suite } from './junit.ts'
import { nameOf } from './load.ts'
import type { RunOptions } from './options.ts'

const UNFINISHED: Problem = { code: 'cancelled', message: 'The run did not come to its end.' }

/** Such as /dev/stdout, which cannot be replaced by renaming. */
const isDevice = (path: string) => statSync(path, { throwIfNoEntry: false })?.isFile() === false

/** Makes the report's folder, and gives what writes it. An earlier report is replaced; any other file only with consent. */
export async function prepareReport(path: string, script: string, options: RunOptions) {
  if (options.record !== undefined && resolve(options.record) === resolve(path)) {
    throw new CardscopeError(
      'bad-request',
      `${path} cannot be both the report and the recording.`,
      'Give another name.',
    )
  }
  // If this fails, the next check says why.
  tried(() => mkdirSync(dirname(path), { recursive: true }))
  await requireReplaceable(path, [script, ...(options.replay ?? [])], options, (start) => start.includes('<testsuite'))
  // If this run is killed, the last one's report must not be taken for its own.
  if (!isDevice(path)) await writeReport(path, [new Suite(nameOf(script)).refuse(UNFINISHED)])
  return (suites: Suite[]) => writeReport(path, suites)
}

async function writeReport(path: string, suites: Suite[]): Promise<void> {
  if (!isDevice(path)) return writeTextFile(path, junitXml(suites))
  await writeFile(path, junitXml(suites)).catch((error) => {
    throw new CardscopeError('bad-file', `${path} could not be written: ${causeOf(error)}.`)
  })
}
