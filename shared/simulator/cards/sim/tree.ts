/** `pin1` also holds while that PIN is disabled. Nobody has the operator's key, so `admin` never does. */
export type Condition = 'always' | 'pin1' | 'pin2' | 'admin'

export interface ElementaryFile {
  id: number
  sfi?: number
  read: Condition
  update: Condition
  data: Uint8Array
  /** None in a transparent file. */
  recordSize?: number
}

export interface Directory {
  id: number
  /** Only an application's directory has one. */
  aid?: Uint8Array
  children: SimFile[]
}

export type SimFile = ElementaryFile | Directory

export const MF = 0x3f00
export const CURRENT_ADF = 0x7fff

export const isDirectory = (file: SimFile): file is Directory => 'children' in file

export const recordsIn = ({ data, recordSize }: ElementaryFile): number => (recordSize ? data.length / recordSize : 0)

/** What one logical channel has selected. */
export class Cursor {
  readonly #mf: Directory
  /** From the MF down to the current directory. */
  #path: Directory[]
  /** It stays the current application while other directories are visited. */
  application?: Directory
  file?: ElementaryFile
  /** 0 until a record has been reached by "next" or "previous". */
  record = 0

  constructor(mf: Directory) {
    this.#mf = mf
    this.#path = [mf]
  }

  get directory(): Directory {
    return this.#path.at(-1) ?? this.#mf
  }

  /** In the same directory, with no file selected. */
  copy(): Cursor {
    const other = new Cursor(this.#mf)
    other.#path = this.#path
    other.application = this.application
    return other
  }

  /** A child, the parent or a directory beside this one (ETSI TS 102 221, 8.4.1; GSM 11.11, 6.5). */
  selectById(id: number): SimFile | undefined {
    if (id === MF) return this.#enter([], this.#mf)
    if (id === CURRENT_ADF) return this.application && this.selectApplication(this.application)
    const child = this.directory.children.find((each) => each.id === id)
    if (child) return this.#enter(this.#path, child)
    const above = this.#path.slice(0, -1)
    if (above.at(-1)?.id === id) return this.selectParent()
    const beside = above.at(-1)?.children.find((each) => each.id === id && isDirectory(each))
    return beside && this.#enter(above, beside)
  }

  selectParent(): SimFile | undefined {
    const parent = this.#path.at(-2)
    return parent && this.#enter(this.#path.slice(0, -2), parent)
  }

  selectByPath(ids: readonly number[], isFromMf: boolean): SimFile | undefined {
    const path = isFromMf ? [this.#mf] : [...this.#path]
    for (const [index, id] of ids.entries()) {
      const isAdf = id === CURRENT_ADF && isFromMf && index === 0
      const next = isAdf ? this.application : path.at(-1)?.children.find((each) => each.id === id)
      if (next && index === ids.length - 1) return this.#enter(path, next)
      if (!next || !isDirectory(next)) break
      path.push(next)
    }
    return undefined
  }

  selectApplication(adf: Directory): SimFile {
    this.application = adf
    return this.#enter([this.#mf], adf)
  }

  selectBySfi(sfi: number): SimFile | undefined {
    const file = this.directory.children.find((each) => !isDirectory(each) && each.sfi === sfi)
    return file && (file === this.file ? file : this.#enter(this.#path, file))
  }

  #enter(parents: Directory[], file: SimFile): SimFile {
    this.#path = isDirectory(file) ? [...parents, file] : parents
    this.file = isDirectory(file) ? undefined : file
    this.record = 0
    return file
  }
}
