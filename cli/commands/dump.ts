import { existsSync } from 'node:fs'
import { requireWhole } from '../../service/memory/jobs.ts'
import { Backups } from '../../service/storage/backups.ts'
import { storageHome } from '../../service/storage/home.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { DUMP_FORMATS, FORMAT_IDS, type FormatId, MAX_DUMP_BYTES, readDump } from '../../shared/formats/dumps.ts'
import { pairs, spaced } from '../../shared/hex.ts'
import { shutSectors } from '../../shared/memory/classic/sector.ts'
import { parseSectors } from '../../shared/memory/classic/sector-list.ts'
import { compareDumps, type RowPair } from '../../shared/memory/diff.ts'
import { type Dump, familyOf } from '../../shared/memory/dump.ts'
import { restored } from '../../shared/memory/edits.ts'
import { hexAt, UNKNOWN } from '../../shared/memory/image.ts'
import { maskedImage } from '../../shared/memory/map.ts'
import { planWrite } from '../../shared/memory/plan.ts'
import { numbered } from '../../shared/numbers.ts'
import { capitalised, count } from '../../shared/text.ts'
import { requireConsent } from '../consent.ts'
import { checkOutput, readDumpFile, writeDumpFile } from '../dump-files.ts'
import { readBinaryFile } from '../files.ts'
import { type ChangeOptions, carryOut } from '../memory/change.ts'
import { showDump } from '../memory/show.ts'
import { type TagOptions, withTag } from '../memory/tag.ts'
import type { CommonOptions } from '../options.ts'
import { columns, EXIT, print, printJson, say, warn } from '../output.ts'

interface FormatOptions extends CommonOptions {
  format?: string
}

interface SectorOptions {
  sectors?: string
}

const sectorsNamed = ({ sectors }: SectorOptions) => (sectors === undefined ? undefined : parseSectors(sectors))

function formatNamed({ format }: FormatOptions): FormatId | undefined {
  const written = FORMAT_IDS.filter((id) => DUMP_FORMATS[id].writer)
  const found = written.find((id) => id === format?.toLowerCase())
  if (found || format === undefined) return found
  throw new CardscopeError('bad-request', `There is no format "${format}".`, `Choose from: ${written.join(', ')}.`)
}

const load = async (file: string) => (await readDumpFile(file)).dump

/** Zeros do not count, since some formats have them for unknown bytes. */
async function bytesOnlyIn(file: string, dump: Dump): Promise<number> {
  const old = await readBinaryFile(file, MAX_DUMP_BYTES)
    .then(({ bytes }) => readDump(bytes).dump)
    .catch(() => undefined)
  const held = old?.uid === dump.uid ? pairs(old.image) : []
  return pairs(dump.image).filter(
    (pair, index) => pair === UNKNOWN && !['00', UNKNOWN].includes(held[index] ?? UNKNOWN),
  ).length
}

async function save(file: string, dump: Dump, format: FormatId | undefined, options: CommonOptions): Promise<void> {
  const isNew = !existsSync(file)
  const lost = isNew ? 0 : await bytesOnlyIn(file, dump)
  const risk = `${file} has ${count(lost, 'byte')} of this card that could not be read now.`
  if (lost > 0) await requireConsent(risk, options, 'replace')
  await writeDumpFile(file, dump, format)
  say(isNew ? `Saved as ${file}.` : `Replaced ${file}.`)
}

export async function read(
  file: string | undefined,
  options: TagOptions & FormatOptions & SectorOptions & { quick?: boolean },
): Promise<void> {
  const format = formatNamed(options)
  const sectors = sectorsNamed(options)
  if (file) checkOutput(file, options.keys, format)
  await withTag(options, async (tag) => {
    const { dump, problem } = await tag.read({ scope: options.quick ? 'data' : 'all', sectors })
    showDump(dump, options, !file || Boolean(problem))
    // An earlier, whole dump of that name is worth more.
    if (problem)
      throw new CardscopeError(
        problem.code,
        problem.message,
        file ? `${file} was not written.` : 'The dump is not whole.',
      )
    const shut =
      familyOf(dump) === 'classic' ? shutSectors(dump.image).filter((each) => sectors?.includes(each) ?? true) : []
    if (shut.length > 0) warn(`No key opened ${numbered('sector', shut)}. Give more with --keys.`)
    if (!file) return
    await save(file, dump, format, options)
  })
}

export const show = async (file: string, options: CommonOptions): Promise<void> => showDump(await load(file), options)

export async function convert(from: string, to: string, options: FormatOptions): Promise<void> {
  const format = formatNamed(options)
  checkOutput(to, [from], format)
  await writeDumpFile(to, await load(from), format)
}

function showDifferences(dumps: [Dump, Dump], unlike: RowPair[], { json, reveal }: CommonOptions): void {
  const images = dumps.map((dump) => maskedImage(dump, reveal))
  const shown = unlike.map(({ name, address, rows, bytes, likeness }) => {
    const [a, b] = rows.map((row, side) => (row ? hexAt(images[side] ?? '', row) : null))
    return { address, name, likeness, a, b, bytes }
  })
  if (json) for (const { bytes: _, ...line } of shown) printJson(line)
  if (json) return
  const rows = shown.flatMap(({ name, a, b, bytes }) => [
    [capitalised(name), 'A', a ? spaced(a) : 'absent'],
    ['', 'B', b ? spaced(b) : 'absent'],
    ...(bytes.includes('different')
      ? [['', '', bytes.map((each) => (each === 'different' ? '^^' : '  ')).join(' ')]]
      : []),
  ])
  for (const line of columns(rows)) print(line)
}

export async function diff(first: string, second: string | undefined, options: TagOptions): Promise<void> {
  const a = await load(first)
  const b = second
    ? await load(second)
    : await withTag(options, async (tag) => requireWhole(await tag.read({ like: a })))
  const unlike = compareDumps(a, b).filter(({ likeness, rows }) => likeness !== 'same' || rows.includes(undefined))
  showDifferences([a, b], unlike, options)
  const bytes = unlike.flatMap((pair) => pair.bytes)
  const [different, unsure] = [
    bytes.filter((each) => each === 'different').length,
    bytes.filter((each) => each === 'unsure').length,
  ]
  const isSameSize = a.image.length === b.image.length
  const verdict =
    different > 0
      ? `${count(different, 'byte differs', 'bytes differ')}.`
      : unsure > 0
        ? 'No known byte differs.'
        : 'They are the same.'
  say(
    [
      !isSameSize && 'Their sizes differ.',
      verdict,
      unsure > 0 && `${count(unsure, 'byte is', 'bytes are')} known on one side only.`,
    ]
      .filter(Boolean)
      .join(' '),
  )
  if (different > 0 || !isSameSize) process.exitCode = EXIT.saidNo
}

export async function write(
  file: string,
  options: ChangeOptions & SectorOptions & { dataOnly?: boolean },
): Promise<void> {
  const [wanted, sectors] = [await load(file), sectorsNamed(options)]
  await withTag(options, async (tag) => {
    const card = await tag.readToWrite({ like: wanted, focus: sectors })
    const { image, notes } = restored(card, wanted, options.dataOnly, sectors)
    say(...notes)
    await carryOut(tag, card, planWrite(card, image), options)
  })
}

export async function backups({ json }: CommonOptions): Promise<void> {
  const list = await new Backups(storageHome()).list()
  for (const { path, time } of list) json ? printJson({ path, time: new Date(time).toISOString() }) : print(path)
  if (list.length === 0) say('There are no backups yet. One is saved before each write.')
}
