import { mkdirSync, statSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { CardscopeError, tried } from '../../shared/errors.ts'
import { writeTextFile } from '../files.ts'
import { requireReplaceable } from '../recording.ts'
import { junitXml, type Suite } from './junit.ts'
import type { RunOptions } from './options.ts'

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
  return (suites: Suite[]) => writeReport(path, suites)
}

async function writeReport(path: string, suites: Suite[]): Promise<void> {
  // Such as /dev/stdout, which cannot be replaced by renaming.
  if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) writeFileSync(path, junitXml(suites))
  else await writeTextFile(path, junitXml(suites))
}
