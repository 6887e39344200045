import type { ParsedCommand } from '../../apdu/command.ts'
import type { Span } from '../../field.ts'
import { toHex } from '../../hex.ts'
import { secretSpans } from '../../mask.ts'
import { parseTlv } from '../../tlv/parse.ts'
import type { Dialect, Selected } from '../dialect.ts'
import { FILE_NAMES, fileRead, isoDialect, namingFiles, readsFromStart } from '../iso/dialect.ts'
import { DIRECTORY_KINDS, isSecretClass, objectsIn, readOdf, readTokenInfo } from './decode.ts'
import { fileIdOf, pathIn } from './path.ts'

/** "PKCS-15" under the RID of PKCS. */
export const PKCS15_AID = 'A000000063504B43532D3135'
/** That of a cryptographic information application of ISO 7816-15, which took PKCS#15 over. */
const CIA_PREFIX = 'E828BD080F'

const NAMES: Readonly<Record<string, string>> = {
  ...FILE_NAMES,
  '5015': 'DF.PKCS15',
  '5031': 'ODF',
  '5032': 'TokenInfo',
  '5033': 'UnusedSpace',
}
/** The notes say what a file is, under its identifier: the tag that it has in the ODF, or this. */
const KEY_FILE = 'key'
const MOST_NOTES = 64

const roleOf = (file: string | undefined, { notes }: Selected) => (file ? notes?.[file] : undefined) ?? ''

function learnFiles(command: ParsedCommand, data: Uint8Array, selected: Selected): [string, string][] {
  const file = readsFromStart(command) ? fileRead(command, selected) : undefined
  if (file === '5031') return readOdf(data).listings.flatMap(({ tag, path }) => (path ? [[fileIdOf(path), tag]] : []))
  const kind = DIRECTORY_KINDS[roleOf(file, selected)]?.holds
  if (!kind || !isSecretClass(kind)) return []
  const paths = objectsIn(data, kind).flatMap(({ values }) => pathIn(values.path?.node) ?? [])
  return paths.map((path) => [fileIdOf(path), KEY_FILE])
}

/** A trace may start after the ODF was read, so a key that is given directly is known by its shape too. */
const keysByShape = (data: Uint8Array): Span[] =>
  secretSpans(objectsIn(data, 'privateKey').flatMap(({ field, values }) => (values.usage ? field : [])))

export const pkcs15Dialect: Dialect = {
  id: 'pkcs15',
  prefixes: [PKCS15_AID, CIA_PREFIX],
  claims: ({ cla, ins, p1, data }) =>
    cla < 0x80 && ins === 0xa4 && p1 !== 4 && /^(.{4})*(5015|5031$)/.test(toHex(data)),
  learn(command, data, selected) {
    const room = MOST_NOTES - Object.keys(selected.notes ?? {}).length
    const files = learnFiles(command, data, selected).filter(([id]) => id.length === 4 && !roleOf(id, selected))
    const general = isoDialect.learn(command, data, selected)
    return files.length > 0 && room > 0 ? { ...Object.fromEntries(files.slice(0, room)), ...general } : general
  },
  instruction: namingFiles((id, selected) => {
    const file = DIRECTORY_KINDS[roleOf(id, selected)]?.file
    return NAMES[id] ?? (file && `${file} ${id}`)
  }),
  reply(command, data, selected) {
    const file = readsFromStart(command) ? fileRead(command, selected) : undefined
    if (file === '5031') return readOdf(data).fields
    if (file === '5032') return readTokenInfo(data).fields
    const kind = DIRECTORY_KINDS[roleOf(file, selected)]?.holds
    return kind ? objectsIn(data, kind).map(({ field }) => field) : isoDialect.reply(command, data, selected)
  },
  secrets(command, data, selected) {
    if (command.ins !== 0xb0 && command.ins !== 0xb2) return []
    const file = fileRead(command, selected)
    const role = roleOf(file, selected)
    if (role === KEY_FILE) return [{ offset: 0, length: data.length }]
    if (file === '5031') return secretSpans(readOdf(data).fields)
    const kind = DIRECTORY_KINDS[role]?.holds
    if (!kind) return parseTlv(data)[0]?.children ? keysByShape(data) : []
    return isSecretClass(kind) ? secretSpans(objectsIn(data, kind).map(({ field }) => field)) : []
  },
}
