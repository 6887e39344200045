import { channelOf, familyOf } from '../../apdu/class-byte.ts'
import {
  ADF,
  type CardCommand,
  cardCommand,
  fileAddressed,
  hasSucceeded,
  inDoubt,
  isInDoubt,
  type Layout,
  MF,
  pathIn,
  replyData,
  selectKind,
} from './files.ts'
import type { Turn } from './recorded-cards.ts'
import { essenceOf, isGetResponse } from './turns.ts'

/** What is selected on one logical channel. */
export interface Place {
  /** Its AID; null for whatever a reset selects. */
  application: string | null
  /** From the MF or the application's own directory. */
  directory: readonly string[]
  file: string | null
  /** The recording marks a name on the way here as secret. */
  isSecret?: boolean
}

const START: Place = { application: null, directory: [MF], file: null }
/** Deeper than any card's, so only a recording that is misread gets here. */
const MOST_DEPTH = 16
const READER = { loadKey: 0x82, authenticate: [0x86, 0x88], memory: [0xb0, 0xb1, 0xd6, 0xd7] }

const managesChannel = ({ cla, ins }: CardCommand) => ins === 0x70 && familyOf(cla) === 'iso'

/** GET RESPONSE and DESFire's ADDITIONAL FRAME mean nothing without the command before them. */
const isSequel = (hex: string, { cla, ins }: CardCommand) => isGetResponse(hex) || (cla === 0x90 && ins === 0xaf)

/** Where a directory's identifier leads. ETSI's first level starts with 7F and its second with 5F. */
function entered(directory: readonly string[], id: string): readonly string[] {
  if (id === ADF) return [ADF]
  if (directory.includes(id)) return directory.slice(0, directory.indexOf(id) + 1)
  if (id.startsWith('7F') && directory[0] === MF) return [MF, id]
  const isSibling = id.startsWith('5F') && directory.at(-1)?.startsWith('5F')
  return [...directory.slice(0, isSibling ? -1 : MOST_DEPTH), id]
}

/**
 * Follows what a card has selected. It runs once through the recording, to file each turn under its scopes, and again
 * with the turns that answer the client.
 */
export class Selection {
  readonly #layout: Layout
  readonly #places = new Map<number, Place>()
  /** By channel, the last command that was no sequel, and how many sequels it has had. */
  readonly #previous = new Map<number, [command: string, sequels: number]>()
  /** The MIFARE keys in the reader's slots, which outlast a reset. */
  readonly #keys = new Map<number, string>()
  #authenticated = ''

  constructor(layout: Layout) {
    this.#layout = layout
  }

  reset(): void {
    this.#places.clear()
    this.#previous.clear()
    this.#authenticated = ''
  }

  placeOf({ cla }: Pick<CardCommand, 'cla'>): Place {
    return this.#places.get(channelOf(cla)) ?? START
  }

  /** Names for the states that the reply to this command depends on, the narrowest first. */
  scopes(hex: string, command: CardCommand): string[] {
    const { application, directory, file } = this.placeOf(command)
    const own = `application ${application}`
    const root = this.#layout.hasOneMf ? 'card' : own
    const place = `${directory[0] === MF ? root : own}/${directory.join('/')}`
    if (isSequel(hex, command)) return [`${place}/${file} after ${this.#previous.get(channelOf(command.cla))}`]
    if (familyOf(command.cla) === 'reader') return this.#readerScopes(command)
    switch (selectKind(command)) {
      case 'application':
        return ['any']
      case 'next-application':
        return [own]
      case 'absolute':
        return [pathIn(command.data).includes(ADF) ? own : root]
      case 'relative':
        if (command.data === ADF) return [own]
        return /^7F..$/.test(command.data) && directory[0] === MF ? [place, root] : [place]
    }
    const addressed = fileAddressed(command)
    if (addressed !== undefined) return [addressed === 0 ? `${place} file ${file}` : place]
    // A card opens a channel that is free.
    if (managesChannel(command)) return [`channels ${[...this.#places.keys()].filter(Boolean).sort()}`, 'any']
    return [`${own} in ${place}`, place, own]
  }

  /** Takes the effect of a turn, on the channel of the command that it has answered. */
  advance(turn: Turn, { cla }: Pick<CardCommand, 'cla'>): void {
    const hex = turn.wire[0].command
    const command = cardCommand(hex)
    const channel = channelOf(cla)
    const [before = '', sequels = 0] = this.#previous.get(channel) ?? []
    this.#previous.set(channel, isSequel(hex, command) ? [before, sequels + 1] : [essenceOf(hex), 0])

    const place = this.placeOf({ cla })
    const shortId = fileAddressed(command)
    if (familyOf(command.cla) === 'reader') this.#advanceReader(turn, command)
    else if (selectKind(command) && (hasSucceeded(turn) || isInDoubt(turn))) {
      const selected = this.#selected(place, turn, command)
      const staysSecret = place.isSecret && selected.application === place.application
      this.#places.set(channel, { ...selected, isSecret: staysSecret || Boolean(turn.wire[0].commandSecrets?.length) })
    } else if (shortId && hasSucceeded(turn)) this.#places.set(channel, { ...place, file: `SFI ${shortId}` })
    else if (managesChannel(command) && hasSucceeded(turn)) {
      const isClosing = command.p1 & 0x80
      const other = command.p2 || (isClosing ? channel : Number.parseInt(replyData(turn), 16))
      if (other && isClosing) this.#places.delete(other)
      // A channel that is opened from another than the basic one starts where that is (ISO 7816-4).
      else if (other) this.#places.set(other, channel === 0 ? START : { ...place, file: null })
    }
  }

  #selected(place: Place, turn: Turn, command: CardCommand): Place {
    const kind = selectKind(command)
    if (kind === 'application' || kind === 'next-application') {
      return { application: this.#layout.applicationOf(turn, command), directory: [ADF], file: null }
    }
    const { application, directory } = place
    if (isInDoubt(turn)) {
      return { application, directory: [...directory.slice(0, MOST_DEPTH), inDoubt(command.data, turn)], file: null }
    }
    if (command.p1 === 3)
      return { application, directory: directory.length > 1 ? directory.slice(0, -1) : [MF], file: null }
    const path = pathIn(command.data)
    const id = path.pop() ?? MF
    const whole = [...(kind === 'absolute' ? [MF] : directory), ...path.filter((each) => each !== MF)]
    const parent = whole.slice(Math.max(0, whole.lastIndexOf(ADF)), MOST_DEPTH)
    if (this.#layout.selectsEf(turn, command, id)) return { application, directory: parent, file: id }
    return { application, directory: entered(parent, id), file: null }
  }

  /** A MIFARE Classic answers by the key that is tried, and by the sector that is open. */
  #readerScopes({ ins, data }: CardCommand): string[] {
    if (READER.authenticate.includes(ins)) return [`key ${this.#keys.get(Number.parseInt(data.slice(-2), 16))}`]
    return READER.memory.includes(ins) ? [`opened ${this.#authenticated}`, 'any'] : ['any']
  }

  #advanceReader(turn: Turn, { ins, p2, data }: CardCommand): void {
    if (ins === READER.loadKey && hasSucceeded(turn)) this.#keys.set(p2, data)
    // All but the key's slot: the block, and which of its keys.
    if (READER.authenticate.includes(ins)) this.#authenticated = hasSucceeded(turn) ? `${p2} ${data.slice(0, -2)}` : ''
  }
}
