import { CardscopeError, toProblem } from '../../shared/errors.ts'
import { sectorOf } from '../../shared/memory/classic/geometry.ts'
import { keysIn } from '../../shared/memory/classic/sector.ts'
import type { ValueCommand } from '../../shared/memory/classic/value.ts'
import { type Dump, familyOf, titleOf } from '../../shared/memory/dump.ts'
import { disagree, hexAt, type Image, patchedAll, unknownBytes } from '../../shared/memory/image.ts'
import type { ReadReport, WriteReport } from '../../shared/memory/reports.ts'
import { NEW_APPLICATION_RISK } from '../../shared/memory/type4/index.ts'
import { secretName, secretSpan } from '../../shared/memory/ultralight/protection.ts'
import { numbered } from '../../shared/numbers.ts'
import { isSameReader, type ReaderInfo, readerKey } from '../../shared/readers.ts'
import { call } from '../bridge/client.ts'
import { ask, withConsent } from '../reader/question.tsx'
import { shortName } from '../readers/names.ts'
import { idOf, useReaders } from '../readers/store.ts'
import { flash } from '../ui/clipboard.ts'
import { attempt, notify } from '../ui/notices.tsx'
import { benchOf, holds, runJob, updateBench } from './bench.ts'
import { stillWanted, withEdits, withImage } from './draft.ts'
import { loadKeys } from './keys.ts'
import {
  addFile,
  type Doc,
  docWith,
  isEdited,
  newDoc,
  openDialog,
  putDoc,
  showDoc,
  shownDoc,
  updateDoc,
  useMemory,
} from './store.ts'
import { changedRows, viewOf } from './view.ts'

const targetOf = (reader: ReaderInfo) => ({
  reader: idOf(reader),
  insertion: reader.card?.insertion ?? null,
  withUnverified: benchOf(reader).withUnverified ?? false,
})

export const cardLabel = (dump: Dump): string => [titleOf(dump), dump.uid].filter(Boolean).join(' ')

/** Keeps a card's edits as a document of their own, and says so. */
function setAside({ base, draft, past, future }: Doc, why: string): string {
  const kept = addFile(cardLabel(base), base)
  updateDoc(kept.id, { draft, past, future })
  return `${why}, so your edits are kept as "${kept.name}".`
}

/** Why edits made on an earlier reading cannot be carried over to this one. */
function whyApart(old: Doc, dump: Dump): string | undefined {
  const { base } = old
  if (base.uid !== dump.uid || base.chip !== dump.chip || base.image.length !== dump.image.length)
    return 'This is another card'
  // A message is one piece, though an edit may change only some of its rows.
  const rows = old.guardsNdef ? viewOf(old.draft).rows.filter(({ kind }) => kind === 'data') : changedRows(old)
  return rows.some((row) => disagree(hexAt(base.image, row), hexAt(dump.image, row)))
    ? 'The card has changed where you edited it'
    : undefined
}

/** With `isReplaced`, the card is about to get a file's contents. */
function takeReading(reader: ReaderInfo, { dump, notes, problem }: ReadReport, isReplaced = false): Doc {
  const old = docWith(readerKey(reader))
  const doc = { ...newDoc(readerKey(reader), shortName(reader), dump, notes), problem }
  if (old && isEdited(old)) {
    const { base, draft, past, future, guardsNdef } = old
    const why = isReplaced ? 'The card gets what the file holds' : whyApart(old, dump)
    if (why) doc.notes = [setAside(old, why), ...notes]
    else Object.assign(doc, { draft: withImage(dump, withEdits(dump.image, base.image, draft.image)), guardsNdef })
    if (!why && base.image === dump.image) Object.assign(doc, { past, future })
  }
  putDoc({ ...doc, reader: idOf(reader), insertion: reader.card?.insertion })
  if (familyOf(dump) === 'classic') void attempt(loadKeys())
  return doc
}

/** A reading of some sectors keeps the others from the earlier one, whose keys may be nowhere else. */
function filledIn(report: ReadReport, known?: Dump, sectors?: number[]): ReadReport {
  const { dump, notes } = report
  if (!sectors || known?.chip !== dump.chip) return report
  const others = viewOf(known).rows.filter(({ address }) => !sectors.includes(sectorOf(address)))
  return {
    ...report,
    dump: withImage(
      dump,
      patchedAll(dump.image, others, (row) => hexAt(known.image, row)),
    ),
    notes: [...notes, `This reading has renewed only ${numbered('sector', sectors)}.`],
  }
}

/** Gives nothing unless the reading came to its end. The keys of `like` are tried first. */
export async function readCard(
  reader: ReaderInfo,
  like?: Dump,
  isReplaced = false,
  sectors?: number[],
): Promise<Doc | undefined> {
  const old = docWith(readerKey(reader))
  const known = holds(reader, old) ? old?.base : undefined
  const [first, second] = [like, known].filter((dump) => dump && familyOf(dump) === 'classic')
  const input = { like: first ?? null, keys: second ? keysIn(second.image) : [], chip: benchOf(reader).chip ?? null }
  const seen = known && secretSpan(known) && known
  try {
    const request = () => call('memory.read', { ...targetOf(reader), ...input, seen, sectors })
    const report = filledIn(await runJob(reader, 'Reading the card', request), known, sectors)
    // The earlier reading may hold keys that are nowhere else, so a broken-off one does not replace it.
    const isPoorer = known && unknownBytes(known.image) < unknownBytes(report.dump.image)
    // But a password that the tag has refused must go: each time that it is presented may cost a try.
    const isOutdated = seen && report.problem?.code === 'refused'
    if (report.problem && isPoorer && !isOutdated) throw CardscopeError.from(report.problem)
    const doc = takeReading(reader, report, isReplaced)
    updateDoc(doc.id, { sectors })
    return report.problem ? undefined : doc
  } catch (error) {
    const now = useReaders.getState().readers.find((each) => isSameReader(each, reader))
    // A failure is shown with its card, which may have gone.
    if (now?.card?.insertion === reader.card?.insertion) updateBench(reader, { failure: toProblem(error) })
    else notify(toProblem(error))
    return undefined
  }
}

/** Reads the card, and opens the review of what it would take to make it like the file. */
export async function writeFileToCard({ name, draft }: Doc, reader: ReaderInfo): Promise<void> {
  showDoc()
  const card = await readCard(reader, draft, true)
  if (!card) return
  // Reading can take minutes, and the user may have turned to something else.
  if (shownDoc()?.id === card.id && !useMemory.getState().dialog)
    openDialog(card, { kind: 'review', source: { name, dump: draft } })
  else flash(`The card has been read. ${name} was not written to it`)
}

/** Whether the user went on with it. */
export async function unlock({ base }: Doc, reader: ReaderInfo, code: string): Promise<boolean> {
  const title = `Present the ${secretName(base)}?`
  const report = await withConsent<ReadReport>({ title, yes: 'Present it' }, [], (agreed) =>
    runJob(reader, 'Reading the card', () => call('memory.unlock', { ...targetOf(reader), seen: base, code, agreed })),
  )
  // After a wrong password, the last reading is still the best there is.
  if (report?.problem) throw CardscopeError.from(report.problem)
  if (report) takeReading(reader, report)
  return Boolean(report)
}

export async function addNdefApplication({ base }: Doc, reader: ReaderInfo): Promise<void> {
  const agreed = [NEW_APPLICATION_RISK]
  if (!(await ask({ title: 'Format the card for NDEF?', yes: 'Format it', isGrave: true, risks: agreed }))) return
  const request = () => call('memory.addNdef', { ...targetOf(reader), seen: base, agreed })
  takeReading(reader, await runJob(reader, 'Formatting the card', request))
}

function takeWriting(doc: Doc, reader: ReaderInfo, wanted: Image, report: WriteReport): void {
  const draft = withImage(report.dump, stillWanted(doc.base, wanted, report))
  const guardsNdef = doc.guardsNdef && draft !== report.dump
  updateDoc(doc.id, { base: report.dump, draft, guardsNdef, past: [], future: [], insertion: reader.card?.insertion })
  openDialog(doc, { kind: 'report', report })
}

interface Writing {
  goal: Image
  guardsNdef: boolean
  agreed: string[]
}

/** `wanted` is the goal before any rows were left out of it. What does not reach the card stays in the draft. */
export async function writeCard(doc: Doc, reader: ReaderInfo, wanted: Image, writing: Writing): Promise<void> {
  const request = () => call('memory.write', { ...targetOf(reader), seen: doc.base, ...writing })
  const report = await runJob(reader, 'Writing the card', request)
  takeWriting(doc, reader, withEdits(doc.draft.image, doc.base.image, wanted), report)
}

export async function changeValue(doc: Doc, reader: ReaderInfo, command: ValueCommand, agreed: string[]) {
  const request = () => call('memory.value', { ...targetOf(reader), seen: doc.base, command, agreed })
  takeWriting(doc, reader, doc.draft.image, await runJob(reader, 'Changing the value', request))
}
