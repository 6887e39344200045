import { concat, equal, fromLittleEndian, utf8 } from '../../bytes.ts'
import { alone, type Firmware, type PoweredCard, type ReaderModel, type Surroundings } from '../reader.ts'
import { readRequest } from '../request.ts'

// Written from Identive's CLOUD 2700 R reference manual 1.03, section 6.1.2. The initial values are its examples.

/** Nothing where the command is rejected. */
type Answer = ArrayLike<number> | undefined
type Handler = (data: Uint8Array, card?: PoweredCard) => Answer

const DONE: Answer = []
const QUERY = 0xff
const MEMORY_CARD_MODE = 0x02
const CLOCK_DIVISORS = [12, 10, 8, 7, 6, 5, 4, 3]

const SERIAL = [...utf8('53691301200062')].flatMap((character) => [character, 0])
/** Version 1.00, three modes, T=0 and T=1, no input device, no personality, one slot. */
const INFORMATION = concat([0x01, 0x00, 0x03, 0x03, 0x00, 0x00, 0x00, 0x00, 0x01, SERIAL.length], SERIAL)

/** The only byte of `data`, if it is no more than `most`. */
const single = (data: Uint8Array, most = 0xff) => (data.length === 1 && (data[0] ?? 0) <= most ? data[0] : undefined)

const constant =
  (answer: Answer): Handler =>
  (data) =>
    data.length === 0 ? answer : undefined

/** A switch that cannot be read, and that makes no difference to a card with a sound ATR and no timing. */
const blindSwitch: Handler = (data) => (single(data, 1) === undefined ? undefined : DONE)

/** 32-bit values: 00 gets and 01 sets. Where there are two, the next byte chooses the character's or the block's. */
function timings(...values: number[][]): Handler {
  const start = values.length > 1 ? 2 : 1
  return (data) => {
    const index = start === 2 ? (data[1] ?? 0) : 0
    if (index >= values.length) return undefined
    if (data[0] === 0x01 && data.length === start + 4) values[index] = [...data.subarray(start)]
    else if (data[0] !== 0x00 || data.length !== start) return undefined
    return values[index]
  }
}

const transferApdu: Handler = (apdu, card) => {
  const isExtended = apdu.length > 5 && apdu[4] === 0
  return readRequest(apdu) && !isExtended ? card?.process(apdu) : undefined
}

/** The simulated cards take whole commands, so there are no procedure bytes or blocks to exchange. */
const exchangeRaw: Handler = (data, card) => {
  const lengthAt = (offset: number) => fromLittleEndian(data.subarray(offset, offset + 2))
  if (data.length <= 4 || lengthAt(0) !== data.length - 4) return undefined
  return card?.process(data.subarray(4)).subarray(0, lengthAt(2))
}

function createFirmware(surroundings: Surroundings = alone()): Firmware {
  const state = {
    mode: 0,
    classAFirst: 1,
    resetDelay: 10,
    classes: 0x07,
    divisor: 10,
    writeDelay: 0,
    hostLed: 0,
    led: 0,
  }
  let hasCard = false

  function update(): void {
    if (!state.hostLed) state.led = Number(hasCard)
    surroundings.changed()
  }

  function set(key: keyof typeof state, value: number | undefined): Answer {
    if (value === undefined) return undefined
    state[key] = value
    update()
    return DONE
  }

  function powerUpSequence(data: Uint8Array): Answer {
    if (equal(data, [0xfe])) return [state.classAFirst, state.resetDelay, state.classes]
    if (equal(data, [QUERY])) return [state.classAFirst]
    if (data[0] === 0x08) return set('resetDelay', single(data.subarray(1)))
    if (data[0] === 0x09) return set('classes', single(data.subarray(1), 0x07))
    return set('classAFirst', single(data, 1))
  }

  function clock(data: Uint8Array): Answer {
    if (equal(data, [QUERY])) return [state.divisor]
    const divisor = CLOCK_DIVISORS.find((each) => each === single(data))
    return set('divisor', divisor)
  }

  function writeDelay(data: Uint8Array): Answer {
    if (data[0] === 0x01) return set('writeDelay', single(data.subarray(1)))
    return data.length === 1 ? [state.writeDelay] : undefined
  }

  const commands: Record<number, Handler> = {
    0x01: (data) => set('mode', single(data, MEMORY_CARD_MODE)),
    0x02: (data) => (data.length === 0 ? [state.mode] : undefined),
    0x04: powerUpSequence,
    // The two EMV loop-backs need a test card, so there is nothing for them to do.
    0x05: constant(DONE),
    0x06: constant(DONE),
    0x08: transferApdu,
    0x0f: blindSwitch,
    0x10: exchangeRaw,
    0x12: constant([0x10, 0x58]),
    0x19: (data) => (data[0] === 0 ? set('led', single(data.subarray(1), 1)) : undefined),
    0x1e: constant(INFORMATION),
    0x1f: clock,
    0x80: timings([0, 0, 0x01, 0x40]),
    // The manual has examples for the block's times only: the character's, 9600 and 12 ETU, are invented.
    0x81: timings([0, 0, 0x25, 0x80], [0, 0, 0x03, 0x5d]),
    0x82: timings([0, 0, 0, 0x0c], [0, 0, 0, 0x18]),
    0x85: writeDelay,
    0x88: blindSwitch,
    0xb2: (data) => (equal(data, [QUERY]) ? [state.hostLed] : set('hostLed', single(data, 1))),
  }

  return {
    sees: () => state.classes !== 0 && state.mode !== MEMORY_CARD_MODE,
    cardMoved(_slot, isPresent) {
      hasCard = isPresent
      update()
    },
    escape(command, card) {
      const answer = commands[command[0] ?? 0]?.(command.subarray(1), card)
      return answer && Uint8Array.from(answer)
    },
    signals: () => ({ steady: { green: Boolean(state.led) } }),
  }
}

export const cloud2700r: ReaderModel = {
  name: 'cloud2700r',
  title: 'Identive CLOUD 2700 R',
  vendor: 'Identive',
  usbId: '04E6:5810',
  slots: [{ name: 'Identive CLOUD 2700 R', interface: 'contact', defaultCard: 'iso7816-t0' }],
  createFirmware,
}
