import type { Branch } from '../../explore/branch.ts'
import type { Probe, Reply } from '../../explore/probe.ts'
import { fromHex, toHex } from '../../hex.ts'
import { count } from '../../text.ts'
import { scanHome } from '../iso/explore.ts'
import { type Home, homeOf } from '../iso/home.ts'
import {
  endsInFiller,
  hasWholeObject,
  isSecretClass,
  type Listing,
  objectsIn,
  readOdf,
  readTokenInfo,
  type TokenObject,
} from './decode.ts'
import { type Added, absorb, addObject, addValue } from './objects.ts'
import { fileIdOf, type Path, pathIn } from './path.ts'
import { Token } from './token.ts'

const MOST_DIRECTORIES = 32
const MOST_OBJECTS = 256
/** Of each kind, in the summary. */
const MOST_FACTS = 6

/** EF.DIR may say that the two files are not where they usually are. */
const placeOf = ({ entry }: Home, tag: string, usual: string): Path =>
  pathIn(entry?.discretionary?.find((node) => node.tag === tag)) ?? { file: fromHex(usual) }

async function addTokenInfo(token: Token, top: Branch, path: Path): Promise<void> {
  const how = { decode: (data: Uint8Array) => readTokenInfo(data).fields, isEnough: hasWholeObject }
  const [content] = (await token.add(top, `TokenInfo (${fileIdOf(path)})`, path, how)).contents
  if (!content) return
  const { label, manufacturer, serial, flags, issuer, holder, updated } = readTokenInfo(content.reply.data).values
  if (!flags) content.branch.warn('It lacks the token flags, which every TokenInfo has.')
  content.branch
    .fact('Token', label?.text)
    .fact('Manufacturer', manufacturer?.text)
    .fact('Serial number', serial && toHex(serial.node.value))
    .fact('Issuer', issuer?.text)
    .fact('Holder', holder?.text)
    .fact('Flags', flags?.text)
    .fact('Last update', updated?.text)
}

async function addOdf(token: Token, top: Branch, path: Path): Promise<(Listing & { reply: Reply })[]> {
  const how = { decode: (data: Uint8Array) => readOdf(data).fields, isEnough: endsInFiller, skipsEmpty: true }
  const { file, contents } = await token.add(top, `Object directory (ODF ${fileIdOf(path)})`, path, how)
  const listings = contents.flatMap(({ reply }) => readOdf(reply.data).listings.map((each) => ({ ...each, reply })))
  if (listings.length > MOST_DIRECTORIES) file.warn(`Only the first ${MOST_DIRECTORIES} directories were read.`)
  return listings.slice(0, MOST_DIRECTORIES)
}

/** Adds a directory file, and appends its objects to `all`. */
async function addDirectory(token: Token, top: Branch, listing: Listing & { reply: Reply }, all: Added[]) {
  const { kind, path, objects } = listing
  function addAll(parent: Branch, reply: Reply, entries: TokenObject[]) {
    for (const entry of entries.filter(({ field }) => field.label !== 'Padding')) {
      if (all.length < MOST_OBJECTS) all.push(addObject(token, parent, reply, kind.holds, entry))
      else {
        parent.warn(`Only the token's first ${MOST_OBJECTS} objects are shown.`)
        const key = isSecretClass(kind.holds) && pathIn(entry.values.path?.node)
        if (key) token.seal(key)
      }
    }
  }
  if (!path) {
    const group = top.add('group', kind.label).cite(listing.reply)
    if (objects) addAll(group, listing.reply, objects)
    else group.note('Enciphered, or not on the card')
    return
  }
  const decode = (data: Uint8Array) => objectsIn(data, kind.holds).map(({ field }) => field)
  const label = `${kind.label} (${kind.file} ${fileIdOf(path)})`
  const { file, contents } = await token.add(top, label, path, { decode, isEnough: endsInFiller, skipsEmpty: true })
  for (const content of contents)
    addAll(absorb(file, content), content.reply, objectsIn(content.reply.data, kind.holds))
  if (contents.length > 0) file.note(count(file.node.children.length, 'entry', 'entries'))
}

function summarise(all: readonly Added[]): void {
  const titles = { authentication: 'PIN', privateKey: 'Private key', secretKey: 'Secret key', data: 'Data object' }
  for (const [kind, title] of Object.entries(titles)) {
    const those = all.filter((each) => each.kind === kind && each.branch.node.note)
    for (const [index, each] of those.slice(0, MOST_FACTS).entries()) {
      const { label, note } = each.branch.node
      each.branch.fact(`${title} ${index + 1}`, `${label} (${note})`)
    }
    those[MOST_FACTS]?.branch.fact(`${title}s in all`, String(those.length))
  }
}

export async function exploreToken(probe: Probe, top: Branch, selection: Reply): Promise<void> {
  const home = homeOf(probe, top, selection)
  const token = new Token(probe, home)
  await addTokenInfo(token, top, placeOf(home, 'A0', '5032'))
  const all: Added[] = []
  for (const listing of await addOdf(token, top, placeOf(home, '30', '5031'))) {
    await addDirectory(token, top, listing, all)
  }
  summarise(all)
  // Only now are all the files of keys known, which nothing may lead us to read.
  let certificates = 0
  for (const each of all) await addValue(token, each, each.kind === 'certificate' ? ++certificates : 0)
  await scanHome(probe, top, home, token.known)
}
