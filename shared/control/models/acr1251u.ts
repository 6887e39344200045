import type { Action, Model, Operation, Register } from '../model.ts'
import { ascii, flags, type Item, run, whole } from '../parts.ts'
import { choices, HEX_BYTE, range } from '../values.ts'
import { GET_FIRMWARE, GET_PARAMETER, SET_PARAMETER, SIGNAL } from './acr122u.ts'
import { PEER_ACTIONS, PEER_REGISTERS } from './acr1251u-peer.ts'
import {
  autoPolling,
  bit,
  CARD_ACTIONS,
  escapeCommand,
  escapeRegister,
  escapeReply,
  LEDS,
  SIGNALS,
  tagTypes,
  whenOff,
} from './acs.ts'

// ACS's ACR1251U API 1.08, section 5.7; for the ACR1252U, the ACM1252U-Y3 reference manual 1.03, section 5.3.

const firmware: Operation = {
  title: 'Get the firmware version',
  command: escapeCommand('18'),
  replies: [escapeReply(run('firmware', 'Firmware', 1, 255, { read: ascii }))],
}

const leds: Register = {
  id: 'led',
  group: SIGNALS,
  life: 'momentary',
  ...escapeRegister('29', 'the LEDs', flags('LEDs', LEDS)),
}

const BUZZER_REPLIES = [escapeReply(whole({ key: 'buzzer', label: 'Buzzer status', scale: HEX_BYTE }))]
const DURATION = whole({
  key: 'duration',
  label: 'Duration',
  hint: '0 stops a beep',
  scale: range(0, 255, 'ms', 10),
  initial: 100,
})

const BUZZER_ACTIONS: Action[] = [
  { id: 'beep', group: SIGNALS, title: 'Beep', command: escapeCommand('28', DURATION), replies: BUZZER_REPLIES },
  {
    id: 'buzzer-status',
    group: 'Reader',
    title: 'Read the buzzer status',
    command: escapeCommand('28'),
    replies: BUZZER_REPLIES,
  },
]

const behaviour = (items: Item[], factory?: number): Register => ({
  id: 'behavior',
  group: 'Indicators',
  life: 'permanent',
  factory,
  ...escapeRegister('21', 'the indicators', flags('Indicator behaviour', items)),
})

const IN_BOTH_LAYOUTS = [
  bit(3, 'behavior.beepOnCard', 'Beep when a card comes or goes'),
  bit(1, 'behavior.pollingLed', 'Show polling on the LED'),
  bit(2, 'behavior.activationLed', 'Show an active card on the LED'),
]
const blinkOnAccess = (number: number) => bit(number, 'behavior.blinkOnAccess', 'Blink while the card is used')

const UP_TO_205 = behaviour(
  [...IN_BOTH_LAYOUTS, blinkOnAccess(7), bit(0, 'behavior.samLed', 'Show an active SAM on the LED')],
  0x8f,
)
const FROM_206 = behaviour(
  [
    ...IN_BOTH_LAYOUTS,
    blinkOnAccess(0),
    bit(5, 'behavior.beepOnReset', 'Beep when the radio chip is reset'),
    bit(6, 'behavior.green', 'Show changes in green'),
    bit(7, 'behavior.red', 'Show changes in red'),
  ],
  0x7f,
)
const UNKNOWN_LAYOUT = behaviour(IN_BOTH_LAYOUTS)

function behaviourFor(version: string | null): Register {
  const number = /^ACR1251\w*?_V(\d{3})/.exec(version ?? '')?.[1]
  if (!number) return UNKNOWN_LAYOUT
  return Number(number) <= 205 ? UP_TO_205 : FROM_206
}

const ACTIVATE = bit(3, 'polling.activate', 'Activate a card when it is found', {
  risk: whenOff('Cards that the reader does not activate may not show in PC/SC.'),
})

function polling(factory: number, ...more: Item[]): Register {
  const word = flags('Polling setting', [
    autoPolling(0),
    {
      key: 'polling.interval',
      label: 'Interval',
      mask: 0x30,
      scale: { ...choices([0, 250], [1, 500], [2, 1000], [3, 2500]), unit: 'ms' },
    },
    ...more,
    bit(1, 'polling.fieldOffWhenEmpty', 'Field off while there is no card'),
    bit(2, 'polling.fieldOffWhenIdle', 'Field off while the card is idle', { hint: 'Keeps the card from warming up' }),
    bit(7, 'polling.enforcePart4', 'Use ISO 14443-4 where a type A card has it', {
      hint: 'Off, a card that also emulates a MIFARE Classic shows as one',
    }),
  ])
  return { id: 'polling', group: 'Polling', life: 'permanent', factory, ...escapeRegister('23', 'the polling', word) }
}

const cardTypes: Register = {
  id: 'picc',
  group: 'Card types',
  life: 'permanent',
  factory: 0x1f,
  ...escapeRegister(
    '20',
    'the card types',
    flags('PICC operating parameter', tagTypes('typeA', 'typeB', 'felica212', 'felica424', 'topaz')),
  ),
}

const COMPATIBLE = {
  group: 'ACR122U-compatible commands',
  unverified: "The manual lists this command without its bytes, so they are the ACR122U's.",
}

const COMPATIBLE_ACTIONS: Action[] = [
  { ...GET_FIRMWARE, ...COMPATIBLE, id: 'acr122u.firmware' },
  { ...GET_PARAMETER, ...COMPATIBLE, id: 'acr122u.get-parameter' },
  { ...SET_PARAMETER, ...COMPATIBLE, id: 'acr122u.set-parameter', changesSettings: true },
]

const POLLING = polling(0x8f, ACTIVATE)

export const acr1251u: Model = {
  id: 'acr1251u',
  title: 'ACS ACR1251U',
  names: /ACR ?1251/i,
  // 222D calls itself an ACR122U.
  usbIds: ['072F:221A', '072F:2229', '072F:222D'],
  firmwareName: /^ACR1251/,
  tags: { blocks: 'several', passThrough: 'direct', confirmedFor: 'felica' },
  queries: [firmware],
  registers: (version) => [leds, behaviourFor(version), POLLING, cardTypes, ...PEER_REGISTERS],
  layouts: ['ACR1251U_V205.0', 'ACR1251U_V206.0'],
  actions: [...BUZZER_ACTIONS, ...CARD_ACTIONS, { ...SIGNAL, ...COMPATIBLE }, ...COMPATIBLE_ACTIONS, ...PEER_ACTIONS],
}

// Its firmware is numbered anew, and has only the second layout. Its peer-to-peer commands are different ones.
const ACR1252U_REGISTERS = [leds, FROM_206, polling(0x8b), cardTypes]

export const acr1252u: Model = {
  id: 'acr1252u',
  title: 'ACS ACR1252U',
  names: /AC[RM] ?1252/i,
  usbIds: ['072F:223B', '072F:223E'],
  firmwareName: /^ACR1252/,
  tags: { blocks: 'several', passThrough: 'direct' },
  queries: [firmware],
  registers: () => ACR1252U_REGISTERS,
  actions: [...BUZZER_ACTIONS, ...CARD_ACTIONS, { ...SIGNAL, group: COMPATIBLE.group }, ...COMPATIBLE_ACTIONS],
}
