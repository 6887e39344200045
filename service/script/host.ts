import type { Arguments } from '../../shared/control/write-message.ts'
import { fromHex } from '../../shared/hex.ts'
import type { ExchangeEntry, SendResult } from '../../shared/log.ts'
import { isSameReader, type ResetKind } from '../../shared/readers.ts'
import { MAX_WAIT_MS } from '../../shared/script/limits.ts'
import { matches } from '../../shared/script/pattern.ts'
import type { Command, Place, ReaderChoice, ScriptHost } from '../../shared/script/types.ts'
import { Breather } from '../breather.ts'
import type { ReaderPort } from '../control/port.ts'
import type { Confirm } from '../control/registers.ts'
import type { ReaderManager } from '../manager.ts'
import type { Risk, RiskList } from './risks.ts'
import type { Station } from './station.ts'

export interface HostParts {
  manager: ReaderManager
  stationOf(choice: ReaderChoice): Station
  risks: RiskList
  review(risks: Risk[]): void | Promise<void>
  holdBack?(): Promise<void> | undefined
  /** Ends every transaction. */
  letGo(): Promise<unknown>
  signal: AbortSignal
}

const FEWEST_AT_ONCE = 2

const hasSecrets = ({ secrets, isReplySecret }: Command) => Boolean(secrets?.length || isReplySecret)

/** Carries out a script's steps on the manager's readers. */
export class ReaderHost implements ScriptHost {
  readonly #parts: HostParts
  #station: Station
  readonly #breather = new Breather()
  /** How many commands to offer the link. Those that a slow card does not get to have crossed for nothing. */
  #atOnce = Number.POSITIVE_INFINITY

  constructor(parts: HostParts) {
    this.#parts = parts
    this.#station = parts.stationOf(null)
  }

  async send(commands: readonly Command[], onReply: (result: SendResult, index: number) => void): Promise<void> {
    const atr = this.#station.card?.atr
    let index = 0
    for (let end = 0; end < commands.length; end++) {
      const { bytes, place } = commands[end] as Command
      if (end > 0 && bytes === commands[end - 1]?.bytes) continue
      const risks = this.#parts.risks.ofCommand(bytes, atr, place)
      if (risks.length === 0) continue
      if (!(await this.#sendRange(commands, index, end, onReply))) return
      await this.#review(risks)
      index = end
    }
    await this.#sendRange(commands, index, commands.length, onReply)
  }

  async escape(command: Command): Promise<ExchangeEntry> {
    const { card, table } = this.#parts.manager.reader(this.#station.id)
    await this.#review(this.#parts.risks.ofEscape(command.bytes, card?.atr, table, command.place))
    return this.#station.withPort(async (port) => {
      // The driver's list of features is no part of the secret.
      if (port.session.notes.escapeCode === undefined) await port.features()
      return port.session.withSecrecy(command, () => port.escape(command.bytes))
    })
  }

  reset(kind: ResetKind): Promise<Uint8Array | null> {
    return this.#station.reset(kind)
  }

  atr(): Uint8Array | null {
    const atr = this.#station.card?.atr
    return atr ? fromHex(atr) : null
  }

  async use(reader: ReaderChoice): Promise<void> {
    this.#station = this.#parts.stationOf(reader)
  }

  async waitFor(change: 'card' | 'removal', milliseconds: number | null): Promise<boolean> {
    const station = this.#station
    const hasCome = () => (change === 'card' ? station.card !== null : !station.hasOwnCard())
    if (!(change === 'card' && station.hasOwnCard())) await this.#parts.letGo()
    if (!(await this.#until(hasCome, milliseconds))) return false
    if (change === 'card') station.adoptCard()
    return true
  }

  async delay(milliseconds: number): Promise<void> {
    await this.#until(() => false, milliseconds)
  }

  async changeSettings(values: Arguments, place: Place): Promise<ExchangeEntry[]> {
    const { changeSettings } = await import('./control.ts')
    return this.#control(place, (port, confirm) => changeSettings(port, values, confirm))
  }

  async perform(action: string, args: string[], place: Place): Promise<ExchangeEntry[]> {
    const { performAction } = await import('./control.ts')
    return this.#control(place, (port, confirm) => performAction(port, action, args, confirm))
  }

  breathe(): Promise<void> {
    return this.#breather.breathe(this.#parts.holdBack?.())
  }

  /** False once a reply is not the expected one. */
  async #sendRange(
    commands: readonly Command[],
    start: number,
    end: number,
    onReply: (result: SendResult, index: number) => void,
  ): Promise<boolean> {
    for (let index = start; index < end; ) {
      if (this.#breather.isDue) await this.breathe()
      const session = await this.#station.hold()
      this.#parts.signal.throwIfAborted()
      const from = index
      const first = commands[from] as Command
      let last = ''
      const take = (result: SendResult) => {
        last = result.response
        onReply(result, index++)
      }
      if (hasSecrets(first)) {
        take(await session.withSecrecy(first, () => session.send(first.bytes, { raw: first.raw })))
      } else {
        const run = commands.slice(from, Math.min(end, from + this.#atOnce))
        const secret = run.findIndex(hasSecrets)
        await session.sendRun(secret < 0 ? run : run.slice(0, secret), take)
        const sent = index - from
        this.#atOnce = sent < run.length ? Math.max(FEWEST_AT_ONCE, sent + (sent >> 2)) : this.#atOnce * 2
      }
      const { expected } = commands[index - 1] as Command
      if (expected && !matches(expected, fromHex(last))) return false
    }
    return true
  }

  async #review(risks: Risk[]): Promise<void> {
    const answer = risks.length > 0 && this.#parts.review(risks)
    if (answer) await Promise.all([answer, this.#parts.letGo()])
  }

  /** Gives the exchanges that `task` took. */
  async #control(place: Place, task: (port: ReaderPort, confirm: Confirm) => Promise<void>): Promise<ExchangeEntry[]> {
    const { manager, risks, review } = this.#parts
    const sent: ExchangeEntry[] = []
    const stop = manager.log.added.subscribe((entry) => {
      // Part 10's look-ups have no command, and only the driver sees them.
      if (entry.kind !== 'event' && entry.command && isSameReader(entry.reader, this.#station.id)) sent.push(entry)
    })
    // It may have to ask, or wait for a PIN.
    await this.#station.letGo()
    const confirm: Confirm = async (messages, isGrave) => {
      const untold = risks.ofControl(messages, isGrave, place)
      if (untold.length > 0) await review(untold)
    }
    await this.#station.withPort((port) => task(port, confirm)).finally(stop)
    return sent
  }

  /** False if the time runs out first. Throws if the run is stopped, or the reader goes. */
  #until(hasCome: () => boolean, milliseconds: number | null): Promise<boolean> {
    const signals = [this.#parts.signal, this.#station.signal]
    return new Promise((resolve, reject) => {
      const finish = (settle: () => void) => {
        clearTimeout(timer)
        unsubscribe()
        for (const signal of signals) signal.removeEventListener('abort', look)
        settle()
      }
      const look = () => {
        const stopped = signals.find(({ aborted }) => aborted)
        if (stopped) finish(() => reject(stopped.reason))
        else if (hasCome()) finish(() => resolve(true))
      }
      const limit = Math.min(milliseconds ?? MAX_WAIT_MS, MAX_WAIT_MS)
      const timer = setTimeout(() => finish(() => resolve(false)), limit)
      const unsubscribe = this.#parts.manager.changed.subscribe(look)
      for (const signal of signals) signal.addEventListener('abort', look)
      look()
    })
  }
}
