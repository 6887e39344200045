import { mkdirSync, statSync, writeFileSync } from 'node:fs'
import { open } from 'node:fs/promises'
import { dirname, resolve } from 'node:path'
import { causeOf } from '../../service/file-errors.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { requireConsent } from '../consent.ts'
import { requireWritable, writeTextFile } from '../files.ts'
import { junitXml, type Suite } from './junit.ts'
import type { RunOptions } from './options.ts'

const HEAD_BYTES = 1024

async function holdsReport(path: string): Promise<boolean> {
  const file = await open(path)
  const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES)).finally(() => file.close())
  return bytesRead === 0 || buffer.includes('<testsuite')
}

/** Makes the report's folder. An earlier report is replaced; any other file only with consent. */
export async function checkReportPath(path: string, script: string, options: RunOptions): Promise<void> {
  const refuse = (why: string) => new CardscopeError('bad-file', `${path} could not be written: ${why}.`)
  if (options.record !== undefined && resolve(options.record) === resolve(path)) throw refuse('it is the recording too')
  let isOther: boolean
  try {
    mkdirSync(dirname(path), { recursive: true })
    const stats = statSync(path, { throwIfNoEntry: false })
    if (stats && !stats.isFile() && !stats.isDirectory()) return
    isOther = stats !== undefined && !(await holdsReport(path))
  } catch (error) {
    throw refuse(causeOf(error))
  }
  requireWritable(path, [script, ...(options.replay ?? [])])
  if (isOther) await requireConsent(`${path} exists, and is not a JUnit report.`, options, 'replace')
}

export async function writeReport(path: string, suites: Suite[]): Promise<void> {
  // Such as /dev/stdout, which cannot be replaced by renaming.
  if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) writeFileSync(path, junitXml(suites))
  else await writeTextFile(path, junitXml(suites))
}
