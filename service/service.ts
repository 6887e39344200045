import { checkCommand } from '../shared/apdu/command.ts'
import { type Hazard, hazardOf, needsConsent } from '../shared/apdu/hazards.ts'
import { type CardIdentity, type Method, REQUESTS, type ReadersState, type ServiceEvent } from '../shared/contract.ts'
import { escapeHazard } from '../shared/control/carried-apdu.ts'
import { modelOf } from '../shared/control/catalogue.ts'
import { Emitter } from '../shared/emitter.ts'
import { CardscopeError, type Problem, type Reply, toReply } from '../shared/errors.ts'
import { fromHex } from '../shared/hex.ts'
import { remember, rememberEscape } from '../shared/history.ts'
import { clip, mergeSpans } from '../shared/mask.ts'
import { type ReaderId, readerKey } from '../shared/readers.ts'
import type { HandlersOf } from '../shared/request.ts'
import { cardFromDump } from '../shared/simulator/cards/from-dump.ts'
import { type LoadedAtrList, loadAtrList, readAtrList } from './atr-list.ts'
import { ReaderRequests } from './control/requests.ts'
import { runDoctor } from './doctor/doctor.ts'
import { ExploreRequests } from './explore/requests.ts'
import { identifyCard } from './identify.ts'
import { ReaderManager } from './manager.ts'
import { MemoryRequests } from './memory/requests.ts'
import { type PcscChoice, registerPcsc } from './modules/pcsc/register.ts'
import type { SimulatorModule } from './modules/simulator.ts'
import { pinHandlers } from './pin/requests.ts'
import { ScriptRequests } from './script/requests.ts'
import { Backups } from './storage/backups.ts'
import { openHistory, openReaderModels, openSettings, withModel } from './storage/files.ts'
import { KeyStore } from './storage/keys.ts'
import { TraceRequests } from './trace/requests.ts'
import { VERSION } from './version.ts'

export interface ServiceOptions {
  /** The folder for stored files. */
  home: string
  /** Absent to run with simulated readers alone. */
  pcsc?: PcscChoice
  simulator: SimulatorModule
}

/** The UI can cancel, so it waits long enough for a card to make an RSA key. */
export const UI_TIMEOUT_MS = 600_000
const EVENT_INTERVAL_MS = 16

function requireConsent(hazard: Hazard | undefined, consent: boolean): void {
  if (hazard && needsConsent(hazard) && !consent) throw new CardscopeError('consent-needed', hazard.message)
}

/** Answers the UI's contract. Both hosts put a transport in front of it, and nothing else. */
export class Service {
  readonly manager = new ReaderManager()
  readonly events = new Emitter<ServiceEvent>()
  /** Settles once every module has looked for readers. The UI does not wait for it. */
  readonly ready: Promise<void>
  readonly #notices: Problem[] = []
  readonly #settings
  readonly #history
  readonly #models
  readonly #control = new ReaderRequests(this.manager)
  readonly #memory: MemoryRequests
  readonly #scripts: ScriptRequests
  readonly #traces: TraceRequests
  readonly #explorer: ExploreRequests
  readonly #handlers: HandlersOf<typeof REQUESTS>
  readonly #simulator: SimulatorModule
  readonly #identities = new Map<string, { insertion?: number; identity: CardIdentity }>()
  #loadedList?: LoadedAtrList

  constructor({ home, pcsc, simulator }: ServiceOptions) {
    const notify = (problem: Problem) => {
      this.#notices.push(problem)
      this.events.emit({ type: 'notice', problem })
    }
    this.#settings = openSettings(home, notify)
    this.#history = openHistory(home, notify)
    this.#models = openReaderModels(home, notify)
    this.#memory = new MemoryRequests(this.manager, new KeyStore(home, notify), new Backups(home), this.events)
    const context = { manager: this.manager, events: this.events, home, notify }
    this.#scripts = new ScriptRequests(context)
    this.#traces = new TraceRequests(context)
    this.#explorer = new ExploreRequests(context)
    this.#handlers = {
      ...this.#ownHandlers,
      ...this.#explorer.handlers,
      ...this.#scripts.handlers,
      ...this.#traces.handlers,
    }
    this.manager.chosenModel = ({ name }) => this.#models.value.models[name]
    this.#simulator = simulator
    this.manager.changed.subscribe(this.#batched(() => ({ type: 'readers', ...this.#readers() })))
    this.manager.log.added.subscribe(this.#batched(() => ({ type: 'log-grew' })))
    this.ready = Promise.all([pcsc && registerPcsc(this.manager, pcsc), this.manager.register(simulator)]).then(
      ([message]) => void (message && notify({ code: 'binding-failed', message })),
    )
  }

  /** Checks and runs a request from the UI. Never rejects. */
  handle(method: unknown, input: unknown): Promise<Reply> {
    return toReply(() => {
      if (typeof method !== 'string' || !Object.hasOwn(REQUESTS, method)) {
        throw new CardscopeError('bad-request', `There is no request "${String(method)}".`)
      }
      const parsed = REQUESTS[method as Method].input.safeParse(input)
      if (parsed.success) return this.#handlers[method as Method](parsed.data as never)
      const places = parsed.error.issues.map(({ path }) => path.join('.') || 'the input')
      throw new CardscopeError('bad-request', `The request "${method}" is not valid: check ${places.join(', ')}.`)
    })
  }

  async close(): Promise<void> {
    await Promise.all([
      this.#control.stopTransfers(),
      this.#memory.close(),
      this.#scripts.close(),
      this.#explorer.close(),
    ])
    await Promise.all([this.manager.close(), this.#settings.saved(), this.#history.saved(), this.#models.saved()])
    await this.#traces.close()
  }

  readonly #ownHandlers: Omit<
    HandlersOf<typeof REQUESTS>,
    keyof ScriptRequests['handlers'] | keyof TraceRequests['handlers'] | keyof ExploreRequests['handlers']
  > = {
    ...pinHandlers(this.manager),
    start: () => ({
      ...this.#readers(),
      version: VERSION,
      settings: this.#settings.value,
      history: this.#history.value.commands,
      escapes: this.#history.value.escapes,
      atrList: this.#atrList().info,
      notices: this.#notices.splice(0),
    }),
    'card.connect': ({ reader, options }) => this.manager.run(reader, (session) => session.connect(options)),
    'card.disconnect': ({ reader }) => this.manager.run(reader, (session) => session.disconnect()),
    'card.reset': ({ reader, options, kind }) => this.manager.run(reader, (session) => session.reset(kind, options)),
    'card.identify': ({ reader }) => this.#identify(reader),
    'card.send': ({ reader, insertion, options, command: hex, raw, consent, secrets: given = [] }) => {
      const command = fromHex(hex)
      const secrets = mergeSpans(clip(given, { offset: 0, length: command.length }))
      checkCommand(command, raw)
      requireConsent(hazardOf(command, this.manager.cardSeen(reader, insertion)?.atr), consent)
      void this.#history.update((old) => ({ ...old, commands: remember(old.commands, command, secrets) }))
      return this.manager.run(reader, async (session) => {
        await session.connect(options)
        const send = () => session.send(command, { raw })
        return secrets.length > 0 ? session.withSecrecy({ bytes: command, secrets }, send) : send()
      })
    },
    'reader.open': (input) => this.#control.open(input),
    'reader.read': (input) => this.#control.read(input),
    'reader.set': (input) => this.#control.set(input),
    'reader.do': (input) => this.#control.perform(this.#onCardSeen(input)),
    'reader.escape': ({ reader, insertion, command: hex, consent }) => {
      const command = fromHex(hex)
      requireConsent(escapeHazard(command, this.manager.cardSeen(reader, insertion)?.atr), consent)
      void this.#history.update((old) => ({ ...old, escapes: rememberEscape(old.escapes, command) }))
      return this.#control.escape(reader, command)
    },
    'reader.transfer': (input) =>
      this.#control.transfer(input, (text) => this.events.emit({ type: 'step', reader: input.reader, text })),
    'reader.chooseModel': async ({ reader, model }) => {
      await this.#models.update(withModel(reader.name, model === null ? undefined : modelOf(model).id))
      this.manager.changed.emit()
    },
    'reader.cancel': ({ reader }) =>
      void (this.#memory.cancel(reader) || this.#explorer.cancel(reader) || this.#control.cancel(reader)),
    'memory.read': (input) => this.#memory.read(this.#onCardSeen(input)),
    'memory.unlock': (input) => this.#memory.unlock(this.#onCardSeen(input)),
    'memory.write': (input) => this.#memory.write(this.#onCardSeen(input)),
    'memory.value': (input) => this.#memory.value(this.#onCardSeen(input)),
    'memory.addNdef': (input) => this.#memory.addNdef(this.#onCardSeen(input)),
    'backups.list': () => this.#memory.backups.list(),
    'backups.open': ({ name }) => this.#memory.backups.open(name),
    'keys.list': () => this.#memory.keys.ring,
    'keys.store': ({ name, keys }) => this.#memory.changeKeys((store) => store.store(name, keys)),
    'keys.remember': ({ remembers, dump }) =>
      this.#memory.changeKeys((store) => Promise.all([store.setRemembers(remembers), dump && store.remember(dump)])),
    'keys.forget': ({ uid }) => this.#memory.changeKeys((store) => store.forget(uid)),
    'simulator.insertDump': ({ name, dump, title }) => this.#simulator.setCard(name, cardFromDump(dump, title)),
    'simulator.setCard': ({ name, card }) =>
      this.#simulator.setCard(name, card === null ? null : this.#simulator.cardNamed(name, card)),
    'simulator.plugIn': ({ model }) => this.#simulator.plugIn(model),
    'simulator.unplug': ({ name }) => this.#simulator.unplug(name),
    'simulator.enterPin': ({ name, digits }) => this.#simulator.enterPin(name, digits),
    'doctor.run': () => runDoctor(this.manager),
    'atr.lookUp': ({ atr }) => this.#atrList().lookUp(fromHex(atr)),
    'atr.chooseList': async ({ path }) => {
      const list = path === null ? loadAtrList(null) : readAtrList(path)
      this.#loadedList = list
      await this.#settings.update((settings) => ({ ...settings, atrList: path && list.info.path }))
      return list.info
    },
    'log.read': ({ after }) => this.manager.log.read(after),
    'log.clear': () => {
      this.manager.log.clear()
      this.events.emit({ type: 'log-cleared' })
    },
    'history.clear': () => this.#history.update(() => ({ commands: [], escapes: [] })),
    'settings.update': ({ theme, layouts }) =>
      this.#settings.update((old) => ({ ...old, theme: theme ?? old.theme, layouts: { ...old.layouts, ...layouts } })),
  }

  #readers(): ReadersState {
    return { modules: this.manager.modules(), readers: this.manager.readers() }
  }

  #onCardSeen<T extends { reader: ReaderId; insertion: number | null }>(input: T): T {
    this.manager.cardSeen(input.reader, input.insertion)
    return input
  }

  /** Asks once for each insertion, however often a page is loaded. */
  async #identify(reader: ReaderId): Promise<CardIdentity> {
    const { card } = this.manager.reader(reader)
    const known = this.#identities.get(readerKey(reader))
    if (known && known.insertion === card?.insertion) return known.identity
    const identity = await this.manager.run(reader, (session) => identifyCard(session, fromHex(card?.atr ?? '')))
    this.#identities.set(readerKey(reader), { insertion: card?.insertion, identity })
    return identity
  }

  #atrList(): LoadedAtrList {
    this.#loadedList ??= loadAtrList(this.#settings.value.atrList)
    return this.#loadedList
  }

  /** Gives a trigger that turns a burst of calls into one event. */
  #batched(event: () => ServiceEvent): () => void {
    let isDue = false
    return () => {
      if (isDue) return
      isDue = true
      setTimeout(() => {
        isDue = false
        this.events.emit(event())
      }, EVENT_INTERVAL_MS)
    }
  }
}
