import { accessSync, closeSync, constants, openSync, readSync, statSync } from 'node:fs'
import { causeOf } from '../service/file-errors.ts'
import type { ReaderManager } from '../service/manager.ts'
import { Recorder } from '../service/trace/recorder.ts'
import { CardscopeError, tried } from '../shared/errors.ts'
import { decodeText } from '../shared/text.ts'
import { isRecording } from '../shared/trace/recording.ts'
import { requireConsent } from './consent.ts'
import { requireWritable } from './files.ts'
import type { CommonOptions } from './options.ts'
import { sayProblem } from './output.ts'

const START_BYTES = 4096

interface PreparedRecording {
  /** Replaces the file, and records from now on. Throws if it cannot. */
  start(manager: ReaderManager): void
  /** Marks the recording as finished. False if a write has failed, which the user was told at the time. */
  stop(): boolean
}

function startOf(path: string): string {
  const file = openSync(path, 'r')
  try {
    const bytes = Buffer.alloc(START_BYTES)
    return decodeText(bytes.subarray(0, readSync(file, bytes)))
  } finally {
    closeSync(file)
  }
}

/**
 * Throws unless the file can be written and is none of `inputs`.
 * One that is there already needs consent, unless it is empty or `isOwn` knows it by its start.
 */
export async function requireReplaceable(
  path: string,
  inputs: string[],
  options: CommonOptions,
  isOwn: (start: string) => boolean,
): Promise<void> {
  requireWritable(path, inputs)
  const statOf = (file: string) => tried(() => statSync(file, { bigint: true })).value
  const old = statOf(path)
  if (!old) return
  // A hard link is the same file under a name of its own.
  const twin = inputs.find((input) => old.ino > 0 && statOf(input)?.ino === old.ino && statOf(input)?.dev === old.dev)
  if (twin) throw new CardscopeError('bad-request', `${path} is the same file as ${twin}.`, 'Give another name.')
  try {
    if (old.isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' })
    accessSync(path, constants.W_OK)
  } catch (error) {
    throw new CardscopeError('bad-file', `${path} could not be written: ${causeOf(error)}.`)
  }
  if (!old.isFile() || old.size === 0n || tried(() => isOwn(startOf(path))).value) return
  await requireConsent(`${path} is there already, and what it holds would be lost.`, options, 'replace')
}

/** For `--record`, before any reader is touched. The `--replay` files and dumps of `--sim` count as inputs too. */
export async function prepareRecording(
  path: string,
  inputs: string[],
  options: CommonOptions,
): Promise<PreparedRecording> {
  if (path === '-') {
    throw new CardscopeError('bad-request', 'A recording cannot go to standard output.', 'Give the name of a file.')
  }
  const dumps = options.sim?.flatMap((text) => /=(.+)/s.exec(text)?.[1] ?? []) ?? []
  await requireReplaceable(path, [...inputs, ...(options.replay ?? []), ...dumps], options, isRecording)
  let recorder: Recorder | undefined
  let isWhole = true
  return {
    start(manager) {
      recorder = new Recorder(manager, path, {
        reveal: options.reveal ?? false,
        onFailure(problem) {
          isWhole = false
          sayProblem(problem)
        },
      })
      // A run that Ctrl-C has ended is whole, too.
      process.once('exit', () => recorder?.stop())
    },
    stop() {
      recorder?.stop()
      return isWhole
    },
  }
}
