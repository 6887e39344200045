import { toNumber } from '../../bytes.ts'
import type { Branch } from '../../explore/branch.ts'
import type { Probe } from '../../explore/probe.ts'
import { toHex } from '../../hex.ts'
import { addFile, type Content, type FileReading } from '../iso/add-file.ts'
import { cardOf, countFile, isTreeFull, TREE_IS_FULL } from '../iso/card.ts'
import type { Home } from '../iso/home.ts'
import { idsIn, selectPath, selectSteps } from '../iso/navigate.ts'
import { markRefusal } from '../iso/read.ts'
import { enter } from '../iso/scan.ts'
import { MF, type SelectedFile, selectCommand } from '../iso/select.ts'
import { describePath, type Path } from './path.ts'

/** ISO's and a SIM's names for the directory that a path starts from. */
const CURRENT = [0x3fff, 0x7fff]

/** Follows the paths that a token's directories give, and reads no part of a file twice. */
export class Token {
  /** The identifiers of the files in its own directory that have been read. */
  readonly known: number[] = []
  readonly #probe: Probe
  readonly #home: Home
  readonly #read = new Map<string, Branch>()
  #isHome = true
  #current?: { place: string; file: SelectedFile }

  constructor(probe: Probe, home: Home) {
    this.#probe = probe
    this.#home = home
  }

  /** The commands, in hex, that select a directory from anywhere. */
  wayTo(path?: Path): string[] {
    const { ids, isAbsolute } = this.#resolve(path?.file ?? new Uint8Array())
    const steps = (isAbsolute ? [MF, ...ids] : ids).map((id) => selectCommand(id, { p2: cardOf(this.#probe).p2 }))
    return [...this.#home.way, ...steps].map(toHex)
  }

  /** Keeps a file from being read, here or by a scan. */
  seal({ file }: Path): void {
    if (file.length >= 2) cardOf(this.#probe).keyFiles.add(toNumber(file.subarray(-2)))
  }

  /** Adds the file at `path` to `parent`. What goes wrong is marked there. */
  async add(
    parent: Branch,
    label: string,
    path: Path,
    how: FileReading,
  ): Promise<{ file: Branch; contents: Content[] }> {
    const { ids, isAbsolute } = this.#resolve(path.file)
    const place = `${isAbsolute} ${ids}`
    const part = `${place} ${path.index ?? 0} ${path.length ?? 0}`
    const unread = () => ({ file: parent.add('file', label), contents: [] })
    const [note, warning] = this.#whyNot(path, ids, part)
    if (note || warning) {
      const result = unread()
      if (note) result.file.note(note)
      if (warning) result.file.warn(warning)
      return result
    }
    const found = this.#current?.place === place ? this.#current.file : await this.#select(ids, isAbsolute)
    this.#current = { place, file: found }
    if (!found.isThere) {
      const result = unread()
      this.#read.set(part, markRefusal(result.file, found.reply))
      return result
    }
    if (!isAbsolute && ids.length === 1) this.known.push(...ids)
    const result = await addFile(this.#probe, parent, label, found, { ...how, part: path })
    this.#read.set(part, result.file)
    countFile(this.#probe, result.contents)
    return result
  }

  #whyNot(path: Path, ids: number[], part: string): [note?: string, warning?: string] {
    const id = ids.at(-1)
    if (id === undefined || path.file.length % 2 || ids.length > 8) {
      return [undefined, `Its path (${describePath(path)}) cannot be followed.`]
    }
    if (cardOf(this.#probe).keyFiles.has(id)) return ['The file holds a key, and is not read']
    const earlier = this.#read.get(part)
    if (earlier) return [`The same as ${earlier.node.label}`]
    return isTreeFull(this.#probe) ? [undefined, `It was not read: ${TREE_IS_FULL}.`] : []
  }

  /** A path's identifiers below the token's own directory where it leads through that, and else below the MF. */
  #resolve(file: Uint8Array): { ids: number[]; isAbsolute: boolean } {
    const [first = 0, ...rest] = idsIn(file)
    const own = this.#home.path
    if (file.length < 2) return { ids: [], isAbsolute: false }
    if (first !== MF) {
      const startsHere = CURRENT.includes(first) || first === own.at(-1)
      return { ids: startsHere ? rest : [first, ...rest], isAbsolute: false }
    }
    if (rest[0] === 0x7fff) return { ids: rest.slice(1), isAbsolute: false }
    const isInside = own.length > 0 && own.every((id, index) => rest[index] === id)
    return { ids: isInside ? rest.slice(own.length) : rest, isAbsolute: !isInside }
  }

  async #select(ids: number[], isAbsolute: boolean): Promise<SelectedFile> {
    if (!isAbsolute && !this.#isHome) await enter(this.#probe, this.#home)
    this.#isHome = !isAbsolute && ids.length === 1
    const found = await (isAbsolute ? selectPath(this.#probe, ids) : selectSteps(this.#probe, ids))
    if (found.control.structure === 'directory') this.#isHome = false
    return found
  }
}
