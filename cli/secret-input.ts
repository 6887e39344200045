import { createInterface } from 'node:readline/promises'
import { Writable } from 'node:stream'
import { CardscopeError } from '../shared/errors.ts'
import { count, visible } from '../shared/text.ts'
import { readStdin } from './input.ts'

/** Undefined after Ctrl-C or Ctrl-D. */
async function askUnseen(label: string): Promise<string | undefined> {
  // As a terminal, readline turns the echo off and does its own, which goes nowhere.
  const output = new Writable({ write: (_chunk, _encoding, done) => done() })
  const terminal = createInterface({ input: process.stdin, output, terminal: true, historySize: 0 })
  process.stderr.write(`${label}: `)
  const closed = new Promise<undefined>((resolve) => terminal.once('close', () => resolve(undefined)))
  const answer = await Promise.race([terminal.question('').catch(() => undefined), closed])
  terminal.close()
  process.stderr.write('\n')
  return answer
}

/** One secret for each label: typed unseen at a terminal, and else a line each of standard input. */
export async function readSecrets(labels: readonly string[]): Promise<string[]> {
  if (labels.length === 0) return []
  if (!process.stdin.isTTY) {
    const text = (await readStdin()).replace(/(\r\n|\r|\n)+$/, '')
    const lines = text === '' ? [] : text.split(/\r\n|\r|\n/)
    if (lines.length === labels.length) return lines
    const advice = `Give one line for each of these: ${labels.join(', ')}.`
    throw new CardscopeError('bad-request', `Standard input has ${count(lines.length, 'line')}.`, advice)
  }
  const secrets: string[] = []
  for (const label of labels) {
    const answer = await askUnseen(visible(label))
    if (answer === undefined) throw new CardscopeError('bad-request', 'No PIN was typed.')
    secrets.push(answer)
  }
  return secrets
}
