import { concat, equal, joinBytes, startsWith } from '../../../bytes.ts'
import { encodeTlv, parseTlv } from '../../../tlv/parse.ts'
import { type Request, reply } from '../../request.ts'

export interface Entry {
  aid: Uint8Array
  state: number
  privileges?: Uint8Array
  /** Of an application. */
  loadFile?: Uint8Array
  /** Of a load file. */
  modules?: Uint8Array[]
}

const SELECTABLE = 0x07
const MOST_REPLY_BYTES = 255

const counted = (value: Uint8Array) => concat([value.length], value)

function aidIn(data: Uint8Array): Uint8Array | undefined {
  const [first] = parseTlv(data)
  return first?.tag === '4F' && !first.problem ? first.value : undefined
}

function listed({ aid, state, privileges, loadFile, modules = [] }: Entry, scope: number, isTagged: boolean) {
  const shown = scope === 0x10 ? modules : []
  if (!isTagged) {
    const tail = scope === 0x10 ? concat([shown.length], ...shown.map(counted)) : []
    return concat(counted(aid), [state, privileges?.[0] ?? 0], tail)
  }
  return encodeTlv(
    'E3',
    encodeTlv('4F', aid),
    encodeTlv('9F70', [state]),
    privileges ? encodeTlv('C5', privileges) : [],
    loadFile ? encodeTlv('C4', loadFile) : [],
    ...shown.map((each) => encodeTlv('84', each)),
  )
}

/** What a card holds, with the commands that list and change it. Its applications have no code to run. */
export class Registry {
  readonly #manager: Entry
  #loadFiles: Entry[]
  #applications: Entry[]
  /** What did not fit the last reply to GET STATUS. */
  #unlisted: Uint8Array[] = []

  constructor(manager: Entry, loadFiles: Entry[], applications: Entry[]) {
    this.#manager = manager
    this.#loadFiles = loadFiles
    this.#applications = applications
  }

  get applications(): number {
    return this.#applications.length
  }

  getStatus({ p1, p2, data }: Request): Uint8Array {
    const scopes = { 0x80: [this.#manager], 0x40: this.#applications, 0x20: this.#loadFiles, 0x10: this.#loadFiles }
    const entries: Entry[] | undefined = scopes[p1 as keyof typeof scopes]
    if (!entries || p2 > 3) return reply(0x6a86)
    const wanted = aidIn(data)
    if (!wanted) return reply(0x6a80)
    if (!(p2 & 1)) {
      this.#unlisted = entries.filter(({ aid }) => startsWith(aid, wanted)).map((each) => listed(each, p1, p2 === 2))
    }
    if (this.#unlisted.length === 0) return reply(0x6a88)
    let fitting = this.#unlisted.length
    while (fitting > 1 && joinBytes(this.#unlisted.slice(0, fitting)).length > MOST_REPLY_BYTES) fitting--
    const part = joinBytes(this.#unlisted.splice(0, fitting))
    return reply(this.#unlisted.length > 0 ? 0x6310 : 0x9000, part)
  }

  /** INSTALL [for install and make selectable]. */
  install({ p1, p2, data }: Request): Uint8Array {
    if (p1 !== 0x0c || p2) return reply(0x6a86)
    const values: Uint8Array[] = []
    let at = 0
    for (; at < data.length; at += 1 + (data[at] ?? 0)) values.push(data.slice(at + 1, at + 1 + (data[at] ?? 0)))
    const [loadFile, module, aid, privileges, parameters] = values
    if (at !== data.length || values.length !== 6 || !loadFile || !module || !aid || !privileges) return reply(0x6a80)
    if (aid.length < 5 || aid.length > 16 || parameters?.[0] !== 0xc9) return reply(0x6a80)
    const source = this.#loadFiles.find((each) => equal(each.aid, loadFile))
    if (!source?.modules?.some((each) => equal(each, module))) return reply(0x6a88)
    const taken = [this.#manager, ...this.#loadFiles, ...this.#applications]
    if (taken.some((each) => equal(each.aid, aid))) return reply(0x6985)
    this.#applications.push({ aid, state: SELECTABLE, privileges, loadFile })
    return reply(0x9000, [0])
  }

  delete({ p1, p2, data }: Request): Uint8Array {
    if (p1 || p2 & 0x7f) return reply(0x6a86)
    const aid = aidIn(data)
    if (!aid) return reply(0x6a80)
    const isIt = (each: Entry) => equal(each.aid, aid)
    const dependsOnIt = ({ loadFile }: Entry) => loadFile && equal(loadFile, aid)
    if (isIt(this.#manager) || (!p2 && this.#applications.some(dependsOnIt))) return reply(0x6985)
    if (![...this.#loadFiles, ...this.#applications].some(isIt)) return reply(0x6a88)
    this.#loadFiles = this.#loadFiles.filter((each) => !isIt(each))
    this.#applications = this.#applications.filter((each) => !isIt(each) && !dependsOnIt(each))
    return reply(0x9000, [0])
  }
}
