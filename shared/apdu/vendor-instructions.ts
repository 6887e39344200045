import { hexByte, toHex } from '../hex.ts'
import type { Command } from './command.ts'
import type { Instruction, InstructionTable } from './instruction.ts'
import { dataObject } from './iso-instructions.ts'

const chv = (name: string, data = 'CHV'): Instruction => ({
  name,
  parameters: ({ p2 }) => [undefined, `CHV${p2 || 1}`],
  data,
  secret: true,
  usesTry: true,
})
const gsmBinary = (name: string): Instruction => ({
  name,
  parameters: ({ p1, p2 }) => ['High byte of the offset', `Offset ${(p1 << 8) | p2}`],
  reply: 'File contents',
})
const gsmRecord = (name: string): Instruction => ({
  name,
  parameters: ({ p1, p2 }) => [`Record ${p1}`, { 2: 'Next record', 3: 'Previous record', 4: 'Absolute' }[p2]],
  reply: 'Record',
})

/** Class A0: GSM 11.11. */
export const GSM_INSTRUCTIONS: InstructionTable = {
  0x04: { name: 'INVALIDATE' },
  0x10: { name: 'TERMINAL PROFILE' },
  0x12: { name: 'FETCH' },
  0x14: { name: 'TERMINAL RESPONSE' },
  0x20: chv('VERIFY CHV'),
  0x24: chv('CHANGE CHV', 'Old and new CHV'),
  0x26: chv('DISABLE CHV'),
  0x28: chv('ENABLE CHV'),
  0x2c: chv('UNBLOCK CHV', 'Unblocking code and new CHV'),
  0x32: { name: 'INCREASE' },
  0x44: { name: 'REHABILITATE' },
  0x88: { name: 'RUN GSM ALGORITHM', data: 'RAND', reply: 'SRES and Kc', secretReply: () => true },
  0xa2: { name: 'SEEK' },
  0xa4: {
    name: 'SELECT',
    subject: ({ data }) => toHex(data.subarray(0, 2)),
    data: 'File identifier',
    reply: 'File description',
  },
  0xb0: gsmBinary('READ BINARY'),
  0xb2: gsmRecord('READ RECORD'),
  0xc0: { name: 'GET RESPONSE' },
  0xc2: { name: 'ENVELOPE' },
  0xd6: gsmBinary('UPDATE BINARY'),
  0xdc: gsmRecord('UPDATE RECORD'),
  0xf2: { name: 'STATUS', reply: 'Directory description' },
  0xfa: { name: 'SLEEP' },
}

const block = (name: string): Instruction => ({
  name,
  parameters: ({ p1, p2 }) => ['High byte of the address', `Block, page or byte ${(p1 << 8) | p2}`],
  subject: ({ p1, p2 }) => `at ${(p1 << 8) | p2}`,
  reply: 'Memory',
})

const VALUE_OPERATIONS = ['store', 'increment', 'decrement']

function valueOperation({ p2, data: [operation = -1, target] }: Command): string {
  if (operation === 0x03 && target !== undefined) return `copy ${p2} to ${target}`
  return `${VALUE_OPERATIONS[operation] ?? ''} at ${p2}`.trim()
}

const SESSION_FUNCTIONS = ['Manage the session', 'Exchange', 'Switch protocol']
const SESSION_STEPS: Record<number, string> = { 0x80: 'version', 0x81: 'start', 0x82: 'end' }

const ACS_FUNCTIONS: Record<number, string> = {
  0x00: 'Direct transmit',
  0x40: 'LED and buzzer control',
  0x41: 'Set time-out',
  0x48: 'Get firmware version',
  0x50: 'Get PICC operating parameter',
  0x51: 'Set PICC operating parameter',
  0x52: 'Set beep on detection',
}

/** Class FF: PC/SC part 3, and what ACS readers add to it. */
export const READER_INSTRUCTIONS: InstructionTable = {
  0x00: {
    name: 'READER COMMAND',
    source: 'ACS',
    parameters: ({ p1 }) => [ACS_FUNCTIONS[p1]],
    subject: ({ p1 }) => ACS_FUNCTIONS[p1],
    reply: 'Reply',
  },
  0x05: { name: 'BLOW FUSE', source: 'ACS', irreversible: () => 'The fuse stays blown.' },
  0x09: { name: 'GET READER INFORMATION', source: 'ACS', reply: 'Reader information' },
  0x20: { name: 'VERIFY', data: 'Code', secret: true, usesTry: true },
  0x21: { name: 'MODIFY CODE', source: 'OMNIKEY', data: 'Old and new code', secret: true, usesTry: true },
  0x30: {
    name: 'MEMORY CARD COMMAND',
    source: 'OMNIKEY',
    irreversible: ({ p2 }) => (p2 === 3 ? 'Protected bytes can never be changed again.' : undefined),
  },
  0x82: {
    name: 'LOAD KEY',
    parameters: ({ p1, p2 }) => [p1 & 0x20 ? 'Non-volatile memory' : 'Volatile memory', `Key slot ${p2}`],
    data: 'Key',
    secret: true,
  },
  0x86: {
    name: 'GENERAL AUTHENTICATE',
    subject: ({ data: [, , number, type] }) =>
      type === 0x60 || type === 0x61 ? `block ${number} with key ${type === 0x60 ? 'A' : 'B'}` : undefined,
    data: 'Version, block, key type and key slot',
  },
  0x88: { ...block('AUTHENTICATE'), data: 'Key type and key slot' },
  0xa4: { name: 'SELECT CARD TYPE', source: 'ACS', data: 'Card type' },
  0xb0: block('READ BINARY'),
  0xb1: { name: 'READ VALUE BLOCK or ERROR COUNTER', source: 'ACS', reply: 'Value' },
  0xc0: { name: 'GET RESPONSE' },
  0xc2: {
    name: 'TRANSPARENT SESSION',
    parameters: ({ p2 }) => [undefined, SESSION_FUNCTIONS[p2]],
    subject: ({ p2, data }) => (p2 === 0 ? SESSION_STEPS[data[0] ?? -1] : SESSION_FUNCTIONS[p2]?.toLowerCase()),
  },
  0xca: {
    name: 'GET DATA',
    parameters: ({ p1 }) => [['The UID', 'The ATS, or its historical bytes'][p1]],
    subject: ({ p1 }) => ['UID', 'ATS'][p1],
    reply: 'Identifier',
  },
  // An SLE4428 keeps its code in its last two bytes.
  0xd0: { ...block('WRITE MEMORY'), source: 'ACS', secret: ({ p1, p2 }) => p1 === 0x03 && p2 === 0xfe },
  0xd1: {
    name: 'WRITE PROTECTION or MEMORY',
    source: 'ACS',
    irreversible: () => 'On an SLE44xx card, protected bytes can never be changed again.',
  },
  0xd2: { name: 'CHANGE CODE or ERASE', source: 'ACS', data: 'New code', secret: true },
  0xd6: block('UPDATE BINARY'),
  0xd7: { ...block('VALUE BLOCK OPERATION'), source: 'ACS', subject: valueOperation },
}

const GP = 'GlobalPlatform'
const EMV = 'EMV'
const UICC = 'ETSI TS 102 221'
const GP_SCOPES: Record<number, string> = {
  0x80: 'Issuer security domain',
  0x40: 'Applications and security domains',
  0x20: 'Load files',
  0x10: 'Load files and their modules',
}
const INSTALL_STEPS = ['', 'load', 'install', 'make selectable', 'extradition', 'personalisation', 'registry update']

export const installSteps = (p1: number): string =>
  INSTALL_STEPS.filter((step, bit) => step && p1 & (1 << bit)).join(' and ') || 'nothing'

/** Other proprietary classes. The selected application decides what they mean, so each names its source. */
export const PROPRIETARY_INSTRUCTIONS: InstructionTable = {
  0x10: { name: 'TERMINAL PROFILE', source: UICC },
  0x12: { name: 'FETCH', source: UICC },
  0x14: { name: 'TERMINAL RESPONSE', source: UICC },
  0x16: { name: 'CARD BLOCK', source: EMV, irreversible: () => 'On a payment card, all applications are blocked.' },
  0x18: { name: 'APPLICATION UNBLOCK', source: EMV },
  0x1e: { name: 'APPLICATION BLOCK', source: EMV },
  0x24: { name: 'PIN CHANGE/UNBLOCK', source: EMV, secret: true },
  0x50: {
    name: 'INITIALIZE UPDATE',
    source: GP,
    parameters: ({ p1 }) => [p1 ? `Key version ${hexByte(p1)}` : 'First available key version'],
    data: 'Host challenge',
    reply: 'Key information, card challenge and cryptogram',
  },
  0x82: {
    name: 'EXTERNAL AUTHENTICATE',
    source: GP,
    parameters: ({ p1 }) => [`Security level ${hexByte(p1)}`],
    data: 'Host cryptogram and MAC',
    usesTry: true,
  },
  0xa8: { name: 'GET PROCESSING OPTIONS', source: EMV, data: 'PDOL data' },
  0xae: {
    name: 'GENERATE AC',
    source: EMV,
    parameters: ({ p1 }) => [['Decline (AAC)', 'Approve (TC)', 'Go online (ARQC)'][p1 >> 6]],
    data: 'CDOL data',
  },
  0xca: { ...dataObject('GET DATA'), source: `${GP}, ${EMV}` },
  0xd8: {
    name: 'PUT KEY',
    source: GP,
    parameters: ({ p1, p2 }) => [
      p1 & 0x7f ? `Replace key version ${hexByte(p1 & 0x7f)}` : 'Add a key version',
      `From key ${p2 & 0x7f}`,
    ],
    data: 'Keys',
    secret: true,
    irreversible: ({ p1 }) =>
      p1 & 0x7f ? 'The old keys stop working; without the new ones the card stays shut.' : undefined,
  },
  0xe2: { name: 'STORE DATA', source: GP },
  0xe4: { name: 'DELETE', source: GP, irreversible: () => 'The application, package or key is deleted.' },
  0xe6: {
    name: 'INSTALL',
    source: GP,
    parameters: ({ p1 }) => [`For ${installSteps(p1)}`],
  },
  0xe8: {
    name: 'LOAD',
    source: GP,
    parameters: ({ p1, p2 }) => [p1 & 0x80 ? 'Last block' : 'More blocks', `Block ${p2}`],
  },
  0xf0: {
    name: 'SET STATUS',
    source: GP,
    parameters: ({ p1, p2 }) => [GP_SCOPES[p1], `Life cycle state ${hexByte(p2)}`],
    irreversible: ({ p1, p2 }) => {
      if (p1 !== 0x80) return undefined
      return p2 === 0xff
        ? 'The card is terminated.'
        : 'The card may not be able to return to its present life cycle state.'
    },
  },
  0xf2: { name: 'GET STATUS', source: `${GP}; STATUS on a UICC`, parameters: ({ p1 }) => [GP_SCOPES[p1]] },
}

const desfire = (name: string, more?: Partial<Instruction>): Instruction => ({
  name,
  source: 'DESFire',
  reply: 'Data',
  ...more,
})

/** Class 90: native DESFire commands in their ISO wrapping. */
export const DESFIRE_INSTRUCTIONS: InstructionTable = {
  0x0a: desfire('AUTHENTICATE'),
  0x0c: desfire('CREDIT'),
  0x1a: desfire('AUTHENTICATE ISO'),
  0x1c: desfire('LIMITED CREDIT'),
  0x3b: desfire('WRITE RECORD'),
  0x3c: desfire('READ SIGNATURE'),
  0x3d: desfire('WRITE DATA'),
  0x45: desfire('GET KEY SETTINGS'),
  0x51: desfire('GET CARD UID'),
  0x54: desfire('CHANGE KEY SETTINGS'),
  0x55: desfire('ROLL KEY SET'),
  0x56: desfire('INITIALIZE KEY SET'),
  0x57: desfire('FINALIZE KEY SET'),
  0x5a: desfire('SELECT APPLICATION'),
  0x5c: desfire('SET CONFIGURATION', {
    secret: true,
    irreversible: () => 'Some settings, such as random identifiers and the ban on formatting, stay for good.',
  }),
  0x5f: desfire('CHANGE FILE SETTINGS'),
  0x60: desfire('GET VERSION'),
  0x61: desfire('GET ISO FILE IDS'),
  0x64: desfire('GET KEY VERSION'),
  0x69: desfire('GET DELEGATED INFO'),
  0x6a: desfire('GET APPLICATION IDS'),
  0x6c: desfire('GET VALUE'),
  0x6d: desfire('GET DF NAMES'),
  0x6e: desfire('FREE MEMORY'),
  0x6f: desfire('GET FILE IDS'),
  0x71: desfire('AUTHENTICATE EV2 FIRST'),
  0x77: desfire('AUTHENTICATE EV2 NON-FIRST'),
  0x8b: desfire('WRITE RECORD'),
  0x8d: desfire('WRITE DATA'),
  0xa7: desfire('ABORT TRANSACTION'),
  0xaa: desfire('AUTHENTICATE AES'),
  0xab: desfire('READ RECORDS'),
  0xad: desfire('READ DATA'),
  0xaf: desfire('ADDITIONAL FRAME'),
  0xba: desfire('UPDATE RECORD'),
  0xbb: desfire('READ RECORDS'),
  0xbd: desfire('READ DATA'),
  0xc0: desfire('CREATE CYCLIC RECORD FILE'),
  0xc1: desfire('CREATE LINEAR RECORD FILE'),
  0xc4: desfire('CHANGE KEY', { secret: true }),
  0xc6: desfire('CHANGE KEY EV2', { secret: true }),
  0xc7: desfire('COMMIT TRANSACTION'),
  0xc8: desfire('COMMIT READER ID'),
  0xc9: desfire('CREATE DELEGATED APPLICATION'),
  0xca: desfire('CREATE APPLICATION'),
  0xcb: desfire('CREATE BACKUP DATA FILE'),
  0xcc: desfire('CREATE VALUE FILE'),
  0xcd: desfire('CREATE STANDARD DATA FILE'),
  0xda: desfire('DELETE APPLICATION', { irreversible: () => 'The application and its files are deleted.' }),
  0xdc: desfire('DEBIT'),
  0xdf: desfire('DELETE FILE', { irreversible: () => 'The file is deleted.' }),
  0xeb: desfire('CLEAR RECORD FILE', { irreversible: () => 'Once committed, the records are gone.' }),
  0xf5: desfire('GET FILE SETTINGS'),
  0xfc: desfire('FORMAT PICC', { irreversible: () => 'All applications and files are deleted.' }),
}
