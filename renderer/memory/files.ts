import { CardscopeError, hasCode, messageOf, toProblem } from '../../shared/errors.ts'
import { MAX_DUMP_BYTES, readDump } from '../../shared/formats/dumps.ts'
import { MAX_KEY_FILE_BYTES, readKeys } from '../../shared/formats/keys.ts'
import { count } from '../../shared/text.ts'
import { call } from '../bridge/client.ts'
import { ask } from '../reader/question.tsx'
import { cardName, shortName } from '../readers/names.ts'
import { plugIn, selectedReader, selectReader, useReaders } from '../readers/store.ts'
import { flash } from '../ui/clipboard.ts'
import { bytesOf, chooseFile } from '../ui/files.ts'
import { dismissReaderNotices } from '../ui/notices.tsx'
import { cardLabel } from './card.ts'
import { addKeys } from './keys.ts'
import { addFile, type Doc, showDoc, showKeys, showView, useMemory } from './store.ts'

/** Of the simulated readers, the one that passes the most of a tag's own commands. */
const TAG_READER = 'acr1252u'

const named = (file: File, error: unknown) =>
  CardscopeError.from({ ...toProblem(error), message: `${file.name}: ${messageOf(error)}` })

/** Offers a file that is no dump to the keys. Throws whichever complaint fits the file better. */
async function offerKeys(file: File, bytes: Uint8Array, whyNoDump: unknown): Promise<void> {
  let keys: string[]
  try {
    keys = readKeys(bytes)
  } catch (error) {
    throw named(file, /\.(keys|dic)$/i.test(file.name) ? error : whyNoDump)
  }
  const note = `${file.name} is a key file with ${count(keys.length, 'key')}. Stored keys are tried on each MIFARE Classic that you read.`
  if (!(await ask({ title: 'Add these keys to yours?', yes: 'Add the keys', isGrave: false, risks: [], note }))) return
  await addKeys(file.name, keys)
  showKeys()
}

/** Gives nothing for a key file. */
async function load(file: File): Promise<Doc | undefined> {
  const bytes = await bytesOf(file, MAX_DUMP_BYTES)
  try {
    const { dump, warnings } = readDump(bytes)
    return addFile(file.name, dump, warnings)
  } catch (error) {
    if (!hasCode(error, 'bad-file')) throw error
    await offerKeys(file, bytes, error)
    return undefined
  }
}

/** Opens a dump without showing it. */
export async function chooseDump(): Promise<Doc | undefined> {
  const file = await chooseFile()
  if (file) dismissReaderNotices()
  return file && load(file)
}

function show(doc?: Doc): void {
  if (!doc) return
  showDoc(doc)
  showView('map')
  useMemory.setState({ other: undefined })
}

export const openFile = async (file: File): Promise<void> => show(await load(file))

export const openDump = async (): Promise<void> => show(await chooseDump())

export async function openBackup(name: string): Promise<void> {
  const dump = await call('backups.open', { name })
  show(addFile(`Backup of ${cardLabel(dump)}`, dump))
}

export const keepCopy = ({ draft }: Doc): void => flash(`Kept as "${addFile(cardLabel(draft), draft).name}"`)

export async function importKeys(): Promise<void> {
  const file = await chooseFile()
  if (!file) return
  const bytes = await bytesOf(file, MAX_KEY_FILE_BYTES)
  try {
    await addKeys(file.name, readKeys(bytes))
  } catch (error) {
    throw named(file, error)
  }
}

export async function simulate(doc: Doc): Promise<void> {
  const slots = [selectedReader(), ...useReaders.getState().readers].filter(
    (each) => each?.simulated?.interface === 'contactless',
  )
  const slot = slots.find((each) => !each?.simulated?.card) ?? slots[0]
  const reader = slot ?? (await plugIn(TAG_READER))
  const title = `Dump: ${doc.reader ? cardLabel(doc.draft) : doc.name}`
  await call('simulator.insertDump', { name: reader.name, dump: doc.draft, title })
  selectReader(reader)
  flash(`Inserted into ${shortName(reader)}${slot?.card ? `, in place of ${cardName(slot)}` : ''}`)
}
