import { basename } from 'node:path'
import { CardscopeError } from '../../shared/errors.ts'
import { toHex } from '../../shared/hex.ts'
import { DEFAULT_KEYS, keysOfDump } from '../../shared/memory/classic/sector.ts'
import { count } from '../../shared/text.ts'
import { readDumpFile, readKeyFile, writeKeyFile } from '../dump-files.ts'
import { requireWritable } from '../files.ts'
import { requireHex } from '../input.ts'
import { openKeyStore } from '../memory/tag.ts'
import type { CommonOptions } from '../options.ts'
import { print, printJson, say } from '../output.ts'

export function list({ json, reveal }: CommonOptions): void {
  const { files, cards, remembers } = openKeyStore().ring
  const shown = files.map(({ name, keys }) => ({ name, count: keys.length, keys: reveal ? keys : undefined }))
  const lines = shown.flatMap(({ name, count: size, keys = [] }) => [
    `${name}: ${count(size, 'key')}`,
    ...keys.map((key) => `  ${key}`),
  ])
  const all = [`Default keys: ${DEFAULT_KEYS.join(', ')}`, ...lines, `Remembered cards: ${cards.join(', ') || 'none'}`]
  if (json) printJson({ defaults: DEFAULT_KEYS, files: shown, cards, remembers: remembers ?? false })
  else for (const line of all) print(line)
}

export async function add(file: string): Promise<void> {
  const [name, store] = [basename(file), openKeyStore()]
  const held = store.ring.files.find((each) => each.name === name)?.keys ?? []
  const keys = [...new Set([...held, ...(await readKeyFile(file))])]
  await store.store(name, keys)
  say(
    held.length > 0
      ? `Added ${count(keys.length - held.length, 'key')} to ${name}.`
      : `Stored ${count(keys.length, 'key')} as ${name}.`,
  )
}

export async function remove(name: string): Promise<void> {
  const store = openKeyStore()
  if (!store.ring.files.some((file) => file.name === name)) {
    throw new CardscopeError('bad-request', `No key file "${name}" is stored.`, '"keys list" lists them.')
  }
  await store.store(name, [])
}

export async function forget(text: string): Promise<void> {
  const store = openKeyStore()
  const uid = text === 'all' ? null : toHex(requireHex(text))
  if (uid && !store.ring.cards.includes(uid))
    throw new CardscopeError('bad-request', `No keys are remembered for ${uid}.`)
  await store.forget(uid)
}

export async function extract(from: string, to: string): Promise<void> {
  requireWritable(to, [from])
  const { dump } = await readDumpFile(from)
  const keys = keysOfDump(dump)
  if (keys.length === 0) throw new CardscopeError('bad-request', `${from} holds no MIFARE Classic key.`)
  await writeKeyFile(to, keys)
  say(`Saved ${count(keys.length, 'key')} as ${to}.`)
}
