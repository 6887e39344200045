import { buildCommand } from '../apdu/command.ts'
import { isContactless } from '../atr/contactless.ts'
import { nameAid } from '../cards/aids.ts'
import type { CardApplication } from '../cards/application.ts'
import type { ApplicationId } from '../cards/dialect.ts'
import { ownerOf } from '../cards/dialects.ts'
import { nameInReply } from '../cards/selections.ts'
import { messageOf } from '../errors.ts'
import { fromHex, toHex } from '../hex.ts'
import { grouped } from '../text.ts'
import { Asker, type CardPort, Halt } from './asker.ts'
import { Branch, emptyNode, type Growth } from './branch.ts'
import type { Reply } from './reply.ts'
import type { Exploration, ExploreOptions, ExploreProgress } from './types.ts'

export type { Reply }

/** An application that may be on the card. */
export interface Lead {
  /** In hex; the start of an AID will do. Empty for the card's default application. */
  aid: string
  label?: string
  /** Where the directory that lists it settles this. */
  application?: ApplicationId
  /** No directory lists it, so it is no fault if it is not there. */
  isGuess?: boolean
  /** The next application whose AID starts this way. */
  isNext?: boolean
}

export interface Watcher {
  progress?(progress: ExploreProgress): void
  /** The tree has grown. */
  changed?(): void
}

/** More than the largest honest application takes. A scan's own commands do not count. */
const MOST_COMMANDS = 3000
const MOST_APPLICATIONS = 64
/** An AID that starts with F needs no registration, and no card has this one. */
const NO_SUCH_AID = 'F0FEEDFACE0BADAD'
/** SELECT's ways to say that the application is there, but blocked or terminated. */
const BLOCKED = [0x6283, 0x6285]

const selectCommand = (aid: string, p2: number) =>
  buildCommand({ cla: 0, ins: 0xa4, p1: 4, p2, data: fromHex(aid), expected: 256 })

/** An application's module explores through this: it sends only what is harmless, and keeps what is found. */
export class Probe {
  readonly found: Exploration
  readonly options: ExploreOptions
  readonly atr: Uint8Array
  readonly isContactless: boolean
  /** Its ATR may be a stand-in, and a command costs nothing. */
  readonly isRecording: boolean
  readonly #port: CardPort
  readonly #asker: Asker
  readonly #modules: Readonly<Record<ApplicationId, CardApplication>>
  readonly #watcher: Watcher
  readonly #growth: Growth
  readonly #tried = new Set<string>()
  #allowance = MOST_COMMANDS
  #latest?: Branch
  #step: Omit<ExploreProgress, 'commands'> = { text: 'Looking for applications' }
  #acceptsAnyName?: boolean
  #isAllListed = false

  constructor(
    port: CardPort,
    modules: Readonly<Record<ApplicationId, CardApplication>>,
    options: ExploreOptions,
    watcher: Watcher,
  ) {
    this.found = { atr: toHex(port.atr), applications: [], notes: [], withheld: [], commands: 0 }
    this.options = options
    this.atr = port.atr
    this.isContactless = isContactless(port.atr)
    this.isRecording = Boolean(port.isRecording)
    this.#port = port
    this.#asker = new Asker(port, Boolean(options.consent))
    this.#modules = modules
    this.#watcher = watcher
    let ids = 0
    this.#growth = { nextId: () => ++ids, changed: () => watcher.changed?.() }
  }

  /** Takes bytes or hex. Throws once the card has gone, or has kept one application going for too long. */
  async send(command: Uint8Array | string): Promise<Reply> {
    if (this.#allowance-- <= 0) throw new Error(`It was still going after ${grouped(MOST_COMMANDS)} commands.`)
    return this.#asker.send(typeof command === 'string' ? fromHex(command) : command).finally(() => {
      this.found.commands = this.#port.exchanges()
      this.#watcher.progress?.({ ...this.#step, commands: this.found.commands })
    })
  }

  /** For a scan, whose length the user has chosen. */
  allowMore(commands: number): void {
    this.#allowance += commands
  }

  step(text: string, fraction?: number): void {
    this.#step = { text, fraction }
  }

  /** Whether a step that may advance a counter can be taken. If not, `cost` is offered to the user. */
  hasConsent(cost: string): boolean {
    if (!this.options.consent && !this.found.withheld.includes(cost)) this.found.withheld.push(cost)
    return Boolean(this.options.consent)
  }

  /** The card has listed all that it holds, so no AID is worth guessing. */
  stopGuessing(): void {
    this.#isAllListed = true
  }

  has(application: ApplicationId): boolean {
    return this.found.applications.some((each) => each.application === application)
  }

  /** Starts a tree of its own. `open` does this for what is selected by name. */
  addApplication(application: ApplicationId | null, aid: string | null, label: string): Branch {
    const node = { ...emptyNode(this.#growth.nextId(), 'application', label), aid, application, facts: [] }
    this.found.applications.push(node)
    this.#growth.changed()
    this.#latest = new Branch(node, node, this.#growth)
    return this.#latest
  }

  /** Selects an application and has its module read it. Gives nothing if it is not there, or has been opened before. */
  async open(lead: Lead): Promise<Branch | undefined> {
    const { aid, isGuess, isNext } = lead
    if (!this.#isWorthTrying(lead)) return undefined
    this.#tried.add(aid)
    const expected = lead.application ?? ownerOf(aid)?.id
    this.step(`Looking for ${lead.label ?? nameAid(fromHex(aid)) ?? 'applications'}`)
    const p2 = (expected && this.#modules[expected].selectP2) ?? 0
    const reply = await this.send(selectCommand(aid, p2 | (isNext ? 2 : 0)))
    const isThere = reply.ok || BLOCKED.includes(reply.sw)
    // A default application that does not give its name may be one that has been read already.
    if (isGuess && !aid && !nameInReply(reply.data)) return undefined
    if (isGuess && !(isThere && (await this.#isCredible(lead, reply, p2)))) return undefined

    const name = nameInReply(reply.data) ?? aid
    if (isThere && this.found.applications.some((each) => each.aid === name)) return undefined
    const id = lead.application ?? (isThere ? reply.selected?.application : undefined) ?? expected
    const label = lead.label ?? nameAid(fromHex(name)) ?? (id ? this.#modules[id].title : 'Unknown application')
    const branch = this.addApplication(id ?? null, name || null, label)
    await this.guarded(async () => {
      branch.fill(reply)
      this.step(`Reading ${label}`)
      if (reply.ok && !this.options.isShallow) await this.#modules[id ?? 'iso'].explore?.(this, branch, reply)
    }, branch)
    return branch
  }

  /** Runs one application's work. If that goes wrong, the tree says so, and the exploration goes on. */
  async guarded(work: () => Promise<void> | undefined, branch?: Branch): Promise<void> {
    const [allowance, latest] = [this.#allowance, this.#latest]
    this.#allowance = MOST_COMMANDS
    try {
      await work()
    } catch (error) {
      const at = branch ?? (this.#latest === latest ? undefined : this.#latest)
      if (error instanceof Halt) {
        branch?.warn('It was not read to its end.')
        throw error
      }
      const message = `Reading was given up: ${messageOf(error)}`
      if (at) at.warn(message)
      else this.#note(message)
    } finally {
      this.#allowance = allowance
    }
  }

  #isWorthTrying({ aid, isGuess, isNext }: Lead): boolean {
    const { applications } = this.found
    if (applications.length >= MOST_APPLICATIONS) {
      this.#note(`The card names more than ${MOST_APPLICATIONS} applications. The rest were left out.`)
      return false
    }
    if (aid.length > 32 || (isGuess && (this.#acceptsAnyName || this.#isAllListed))) return false
    const isOpen = (known: string | null) => (isGuess && aid ? known?.startsWith(aid) : known === aid)
    return Boolean(isNext) || !(this.#tried.has(aid) || applications.some((each) => isOpen(each.aid)))
  }

  /** Some cards, and most stubs of one, say yes to any SELECT. A reply that names no application may be such a yes. */
  async #isCredible({ aid }: Lead, reply: Reply, p2: number): Promise<boolean> {
    if (reply.data.length > 0 || !reply.ok || this.isRecording || this.#acceptsAnyName === false) return true
    this.#acceptsAnyName = (await this.send(selectCommand(NO_SUCH_AID, p2))).ok
    if (this.#acceptsAnyName) this.#note('The card says yes to any AID, so its applications cannot be found by trying.')
    // A SELECT that fails may leave nothing selected.
    else await this.send(selectCommand(aid, p2))
    return !this.#acceptsAnyName
  }

  #note(text: string): void {
    if (!this.found.notes.includes(text)) this.found.notes.push(text)
  }
}
