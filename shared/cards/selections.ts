import { channelOf, familyOf } from '../apdu/class-byte.ts'
import { type ParsedCommand, parseCommand } from '../apdu/command.ts'
import { toHex } from '../hex.ts'
import { clip } from '../mask.ts'
import { parseTlv } from '../tlv/parse.ts'
import { cardNumbersIn } from './card-numbers.ts'
import type { Dialect, Selected } from './dialect.ts'
import { DIALECTS, dialectOf, ownerOf } from './dialects.ts'

const NOTHING: Selected = {}
const MOST_NAME_BYTES = 16
const CLAIMANTS = DIALECTS.filter(({ claims }) => claims)

/** SELECT, STATUS, GET PROCESSING OPTIONS, READ RECORD, INITIALIZE UPDATE and GET DATA: what dialects claim by. */
const TELLING = [0xa4, 0xf2, 0xa8, 0xb2, 0x50, 0xca, 0xcb]

/** GSM's and DESFire's. */
const hasOwnClass = (cla: number) => cla === 0xa0 || cla === 0x90

/** A warning, such as that a file is deactivated, still selects it. */
function isAccepted(sw: number, cla: number): boolean {
  if (familyOf(cla) === 'desfire' && sw >> 8 === 0x91) return sw === 0x9100 || sw === 0x91af
  return [0x90, 0x91, 0x9f, 0x61, 0x62].includes(sw >> 8)
}

/**
 * The whole name in the reply to a SELECT, which may have given only its start. A name is never masked, so one whose
 * wrong length has swallowed a card number is left out.
 */
export function nameInReply(data: Uint8Array): string | undefined {
  const [template] = parseTlv(data)
  const name = ['62', '6F'].includes(template?.tag ?? '') && template?.children?.find(({ tag }) => tag === '84')
  if (!name || name.problem || name.value.length === 0 || name.value.length > MOST_NAME_BYTES) return undefined
  const span = { offset: name.offset, length: name.header + name.value.length }
  return clip(cardNumbersIn(data, true), span).length > 0 ? undefined : toHex(name.value)
}

function afterSelect({ p1, data: asked }: ParsedCommand, data: Uint8Array, before: Selected): Selected {
  if (p1 === 4) {
    const aid = nameInReply(data) ?? toHex(asked)
    return { application: (ownerOf(aid) ?? ownerOf(toHex(asked)))?.id, aid }
  }
  const file = p1 === 3 ? undefined : toHex(asked.subarray(-2)) || '3F00'
  return { ...before, file }
}

/** An AID settles which application it is, and a claim yields only to an earlier one. Two classes speak for themselves. */
function claimantOf(command: ParsedCommand, data: Uint8Array, now: Selected): Dialect | undefined {
  const isOwnClass = hasOwnClass(command.cla)
  if (!isOwnClass && now.aid && ownerOf(now.aid)) return undefined
  return CLAIMANTS.find((each) => (!isOwnClass && each.id === now.application) || each.claims?.(command, data, now))
}

/** Follows which application each logical channel of a card is in. */
export class Selections {
  readonly #channels = new Map<number, Selected>()

  /** Nothing unless the application is known. */
  of([cla = 0]: Uint8Array): Selected | undefined {
    const selected = cla === 0xff ? undefined : this.#channels.get(channelOf(cla))
    return selected?.application && selected
  }

  /** Takes the effect of a command, once for each piece of its reply. `data` is all that has come so far. */
  follow(bytes: Uint8Array, data: Uint8Array, sw: number): Selected | undefined {
    const cla = bytes[0] ?? 0xff
    if (cla === 0xff || bytes.length < 4) return this.of(bytes)
    // Most commands of a long run tell nothing, and asking each dialect would show in its time.
    const mayTell = this.#channels.size > 0 || hasOwnClass(cla) || TELLING.includes(bytes[1] as number)
    if (mayTell && isAccepted(sw, cla)) this.#advance(parseCommand(bytes), data)
    return this.of(bytes)
  }

  #advance(command: ParsedCommand, data: Uint8Array): void {
    const { cla, ins, p2 } = command
    const family = familyOf(cla)
    if (ins === 0x70 && family === 'iso') {
      // Opened or closed, the other channel starts afresh.
      const other = p2 || data[0] || channelOf(cla)
      if (other > 0) this.#channels.delete(other)
      return
    }
    const before = this.#channels.get(channelOf(cla)) ?? NOTHING
    let now = ins === 0xa4 && (family === 'iso' || family === 'gsm') ? afterSelect(command, data, before) : before
    const claimant = claimantOf(command, data, now)
    if (claimant && claimant.id !== now.application) now = { aid: now.aid, file: now.file, application: claimant.id }
    const notes = dialectOf(now)?.learn?.(command, data, now)
    if (notes) now = { ...now, notes: { ...now.notes, ...notes } }
    if (now !== before) this.#channels.set(channelOf(cla), now)
  }
}
