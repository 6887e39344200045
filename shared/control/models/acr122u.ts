import type { Verdict } from '../../apdu/conversation.ts'
import type { Action, Model, Operation, Register } from '../model.ts'
import { ascii, fixed, flags, type Item, lengthOf, type Message, run, STATUS, type Word, whole } from '../parts.ts'
import { choices, range, type Value } from '../values.ts'
import { autoPolling, bit, CARD_ACTIONS, LEDS, SIGNALS, tagTypes } from './acs.ts'

// ACS's ACR122U API 2.04, sections 6 and 7. Several replies end in no status word.

const header = (p1: string) => [fixed('FF 00', 'Reader command'), fixed(p1, 'Function')]
const NO_DATA = fixed('00', 'Le', 'length')
const SUCCESS = fixed('90', 'Success', 'check')
const NO_P2 = fixed('00', 'P2', 'parameter')

const pseudoApdu = (title: string, command: Message, ...replies: Message[]): Operation => ({
  title,
  command,
  replies,
  route: 'either',
})

const version = run('firmware', 'Firmware', 6, 32, { read: ascii })
export const GET_FIRMWARE = pseudoApdu(
  'Get the firmware version (FF 00 48)',
  [...header('48'), NO_P2, NO_DATA],
  [version],
  [version, STATUS],
)

const LED_STATE = [SUCCESS, flags('LEDs', LEDS)]
const NO_BLINKING = [lengthOf('rest'), fixed('00 00 00 00', 'No blinking', 'parameter')]

const leds: Register = {
  id: 'led',
  group: SIGNALS,
  items: LEDS,
  life: 'momentary',
  // With neither "apply" bit, the command changes nothing and only reports.
  read: pseudoApdu('Read the LEDs', [...header('40'), NO_P2, ...NO_BLINKING], LED_STATE),
  write: pseudoApdu(
    'Set the LEDs',
    [...header('40'), { ...flags('LEDs, both applied', LEDS), always: 0x0c }, ...NO_BLINKING],
    LED_STATE,
  ),
}

/** One LED's two bits for the end of a sequence, or for its blinking. They lie two apart. */
const ledItems = (colour: string, label: string, shift: number): Item[] => [
  {
    key: `${colour}Blinks`,
    label: `${label} blinks`,
    mask: 0x50 << shift,
    scale: choices([0, 'no'], [5, 'first', 'in phase 1'], [4, 'second', 'in phase 2']),
    initial: colour === 'green' ? 'first' : 'no',
  },
  {
    key: `${colour}After`,
    label: `${label} afterwards`,
    mask: 0x05 << shift,
    scale: choices([0, 'keep', 'as it is'], [5, 'on'], [4, 'off']),
    initial: 'keep',
  },
]
const phase = (key: string, label: string) => whole({ key, label, scale: range(0, 255, 'ms', 100), initial: 200 })
const BUZZER = choices([0, 'off'], [1, 'first', 'in phase 1'], [2, 'second', 'in phase 2'], [3, 'both', 'in both'])

export const SIGNAL: Action = {
  id: 'signal',
  group: SIGNALS,
  hint: 'Two phases, repeated; the reader answers when it has finished',
  changesSettings: true,
  ...pseudoApdu(
    'Blink and beep',
    [
      ...header('40'),
      flags('LED control', [...ledItems('red', 'Red', 0), ...ledItems('green', 'Green', 1)]),
      lengthOf('rest'),
      phase('first', 'Phase 1'),
      phase('second', 'Phase 2'),
      whole({ key: 'repeat', label: 'Repetitions', scale: range(0, 255), initial: 2 }),
      whole({ key: 'buzzer', label: 'Buzzer', scale: BUZZER, initial: 'first' }),
    ],
    LED_STATE,
  ),
}

const beep: Action = {
  id: 'beep',
  group: SIGNALS,
  ...pseudoApdu(
    'Beep',
    [
      ...header('40'),
      NO_P2,
      lengthOf('rest'),
      whole({ key: 'duration', label: 'Duration', scale: range(1, 255, 'ms', 100), initial: 100 }),
      fixed('00 01 01', 'Once, with the buzzer', 'parameter'),
    ],
    LED_STATE,
  ),
}

const PARAMETER = flags('PICC operating parameter', [
  autoPolling(7),
  {
    key: 'polling.interval',
    label: 'Interval',
    mask: 0x20,
    scale: { ...choices([1, 250], [0, 500]), unit: 'ms' },
  },
  bit(6, 'polling.autoAts', 'Ask type A cards for their ATS', {
    hint: 'Off, a card that also emulates a MIFARE Classic shows as one',
    risk: (value) => (value === 'off' ? 'Type A cards will no longer take APDUs.' : undefined),
  }),
  ...tagTypes('typeA', 'typeB', 'topaz', 'felica212', 'felica424'),
])

// Some firmware answers with the parameter alone.
const PARAMETER_REPLIES = [[SUCCESS, PARAMETER], [PARAMETER]]

export const GET_PARAMETER = pseudoApdu(
  'Read the PICC parameter (FF 00 50)',
  [...header('50'), NO_P2, NO_DATA],
  ...PARAMETER_REPLIES,
)
export const SET_PARAMETER = pseudoApdu(
  'Set the PICC parameter (FF 00 51)',
  [...header('51'), PARAMETER, NO_DATA],
  ...PARAMETER_REPLIES,
)

const writeOnly = (id: string, group: string, p1: string, title: string, word: Word): Register => ({
  id,
  group,
  items: word.items,
  write: pseudoApdu(title, [...header(p1), word, NO_DATA], [STATUS]),
})

const BEEP_ON_CARD = whole({
  key: 'behavior.beepOnCard',
  label: 'Beep when a card arrives',
  scale: choices([0xff, 'on'], [0, 'off']),
})

const TIMEOUT = whole({
  key: 'chip.timeout',
  label: 'Wait for the radio chip',
  scale: { ...choices([0, 'unchecked'], [0xff, 'forever']), ...range(1, 254, 's', 5) },
})

const REGISTERS: Register[] = [
  leds,
  { ...writeOnly('beep', SIGNALS, '52', 'Set the beep on detection', BEEP_ON_CARD), factory: 0xff },
  { id: 'picc', group: 'Polling', items: PARAMETER.items, read: GET_PARAMETER, write: SET_PARAMETER, factory: 0xff },
  writeOnly('timeout', 'Radio chip', '41', 'Set the chip time-out', TIMEOUT),
]

const PN532_STATUS: Record<number, string> = {
  0x00: 'Success',
  0x01: 'The tag did not answer',
  0x02: 'CRC error',
  0x03: 'Parity error',
  0x05: 'Framing error',
  0x06: 'Collision',
  0x0b: 'RF protocol error',
  0x10: 'Bad parameter',
  0x13: 'Bad frame',
  0x14: 'MIFARE authentication failed',
  0x27: 'Wrong context',
  0x29: 'The target was released',
  0x2b: 'The card has gone',
}

/** A silent tag still ends in 90 00; only the chip's own status tells. */
function judgePn532([direction, command, status = -1]: Uint8Array): Verdict | undefined {
  const meaning = direction === 0xd5 && (command === 0x41 || command === 0x43) ? PN532_STATUS[status] : undefined
  return meaning ? { outcome: status === 0 ? 'ok' : 'warning', meaning } : undefined
}

const fieldOff = (payload: Value) =>
  /^D43201.[02468ACE]$/.test(String(payload))
    ? 'With the field off, the reader sees no cards until D4 32 01 01.'
    : undefined

const transmit: Action = {
  id: 'transmit',
  group: 'PN532',
  hint: 'A PN532 command, such as D4 4A 01 00 to find a type A tag',
  ...pseudoApdu(
    'Direct transmit',
    [...header('00'), NO_P2, lengthOf('rest'), run('payload', 'PN532 command', 1, 255, { risk: fieldOff })],
    [run('response', 'PN532 reply', 1, 300, { judge: judgePn532 }), STATUS],
  ),
}

export const acr122u: Model = {
  id: 'acr122u',
  title: 'ACS ACR122U',
  // Not the ACR1222.
  names: /ACR ?122(?!\d)/i,
  usbIds: ['072F:2200'],
  firmwareName: /^ACR122U/,
  queries: [GET_FIRMWARE],
  tags: { blocks: 'one', passThrough: 'pn532' },
  registers: () => REGISTERS,
  actions: [beep, SIGNAL, transmit, ...CARD_ACTIONS],
}
