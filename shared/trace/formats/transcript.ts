import { MAX_ATR_BYTES } from '../../atr/parse.ts'
import type { Protocol } from '../../link.ts'
import { count } from '../../text.ts'
import type { TraceEvent, TraceExchange, TraceRecord } from '../types.ts'

const MAX_WARNINGS = 20

export type Stamp = Pick<TraceRecord, 'time' | 'reader'>

/** Gathers what a format's reader finds. */
export class Transcript {
  readonly records: TraceRecord[] = []
  /** The numbers of the lines that stand for others which were taken out. */
  readonly gaps: number[] = []
  readonly #warnings: string[] = []
  #untold = 0
  #cut?: string

  get warnings(): string[] {
    const rest = this.#untold > 0 ? [`${count(this.#untold, 'more place')} could not be read either.`] : []
    return [...this.#warnings, ...rest, ...(this.#cut ? [this.#cut] : [])]
  }

  warn(sentence: string): void {
    if (this.#warnings.length < MAX_WARNINGS) this.#warnings.push(sentence)
    else this.#untold++
  }

  /** A file has one end, so the first word on it stands. */
  cutOff(sentence: string): void {
    this.#cut ??= sentence
  }

  /** Adds a command, which has no response until `answer` gives it one. */
  begin({ time, reader }: Stamp, command: string, kind: TraceExchange['kind'] = 'apdu'): TraceExchange {
    const exchange: TraceExchange = { kind, time, reader, command, response: null, duration: null }
    this.records.push(exchange)
    return exchange
  }

  event({ time, reader }: Stamp, meaning: string, atr: string | null = null, protocol?: Protocol): TraceEvent {
    const event: TraceEvent = { kind: 'event', time, reader, meaning, atr, ...(protocol && { protocol }) }
    this.records.push(event)
    return event
  }
}

export function answer(exchange: TraceExchange, response: string, time: number | null): void {
  exchange.response = response
  if (time === null || exchange.time === null || time < exchange.time) return
  exchange.duration = Math.round((time - exchange.time) * 1000) / 1000
}

/** `reason` is in the other tool's words. */
export function fail(exchange: TraceExchange, reason: string): void {
  const words = reason.slice(0, 200).replace(/\.$/, '')
  exchange.response = null
  exchange.problem = { code: 'link-failed', message: `The exchange failed${words && `: ${words}`}.` }
}

export const isAtr = (hex: string | undefined): hex is string =>
  hex !== undefined && hex.length <= MAX_ATR_BYTES * 2 && /^[0-9A-F]{4,}$/.test(hex)

export const protocolIn = (text: string): Protocol | undefined => /\bT=[01]\b/.exec(text)?.[0] as Protocol | undefined
