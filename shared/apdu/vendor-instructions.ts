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
  4: { name: 'INVALIDATE' },
  16: { name: 'TERMINAL PROFILE' },
  18: { name: 'FETCH' },
  20: { name: 'TERMINAL RESPONSE' },
  32: chv('VERIFY CHV'),
  36: chv('CHANGE CHV', 'Old and new CHV'),
  38: chv('DISABLE CHV'),
  40: chv('ENABLE CHV'),
  44: chv('UNBLOCK CHV', 'Unblocking code and new CHV'),
  50: { name: 'INCREASE' },
  68: { name: 'REHABILITATE' },
  136: { name: 'RUN GSM ALGORITHM', data: 'RAND', reply: 'SRES and Kc' },
  162: { name: 'SEEK' },
  164: {
    name: 'SELECT',
    subject: ({ data }) => toHex(data.subarray(0, 2)),
    data: 'File identifier',
    reply: 'File description',
  },
  176: gsmBinary('READ BINARY'),
  178: gsmRecord('READ RECORD'),
  192: { name: 'GET RESPONSE' },
  194: { name: 'ENVELOPE' },
  214: gsmBinary('UPDATE BINARY'),
  220: gsmRecord('UPDATE RECORD'),
  242: { name: 'STATUS', reply: 'Directory description' },
  250: { name: 'SLEEP' },
}

const block = (name: string): Instruction => ({
  name,
  parameters: ({ p1, p2 }) => ['High byte of the address', `Block, page or byte ${(p1 << 8) | p2}`],
  subject: ({ p1, p2 }) => `at ${(p1 << 8) | p2}`,
  reply: 'Memory',
})

/** Through the PN532 (D4 40, D4 42) or bare: MIFARE authentication with its key, or an NTAG password. */
function carriesKey({ p1, data }: Command): boolean {
  const start = data[0] === 0xd4 ? (data[1] === 0x40 ? 3 : 2) : 0
  const size = data.length - start
  const opcode = data[start]
  return p1 === 0 && (((opcode === 0x60 || opcode === 0x61) && size >= 8) || (opcode === 0x1b && size === 5))
}

const ACS_FUNCTIONS: Record<number, string> = {
  0: 'Direct transmit',
  64: 'LED and buzzer control',
  65: 'Set time-out',
  72: 'Get firmware version',
  80: 'Get PICC operating parameter',
  81: 'Set PICC operating parameter',
  82: 'Set beep on detection',
}

/** Class FF: PC/SC part 3, and what ACS readers add to it. */
export const READER_INSTRUCTIONS: InstructionTable = {
  0: {
    name: 'READER COMMAND',
    source: 'ACS',
    parameters: ({ p1 }) => [ACS_FUNCTIONS[p1]],
    subject: ({ p1 }) => ACS_FUNCTIONS[p1],
    secret: carriesKey,
    reply: 'Reply',
  },
  9: { name: 'GET READER INFORMATION', source: 'ACS', reply: 'Reader information' },
  32: { name: 'VERIFY', data: 'Code', secret: true, usesTry: true },
  33: { name: 'MODIFY CODE', source: 'OMNIKEY', data: 'Old and new code', secret: true, usesTry: true },
  130: {
    name: 'LOAD KEY',
    parameters: ({ p1, p2 }) => [p1 & 0x20 ? 'Non-volatile memory' : 'Volatile memory', `Key slot ${p2}`],
    data: 'Key',
    secret: true,
  },
  134: {
    name: 'GENERAL AUTHENTICATE',
    subject: ({ data: [, , number, type] }) =>
      type === 0x60 || type === 0x61 ? `block ${number} with key ${type === 0x60 ? 'A' : 'B'}` : undefined,
    data: 'Version, block, key type and key slot',
  },
  136: { ...block('AUTHENTICATE'), data: 'Key type and key slot' },
  164: { name: 'SELECT CARD TYPE', source: 'ACS', data: 'Card type' },
  176: block('READ BINARY'),
  177: { name: 'READ VALUE BLOCK or ERROR COUNTER', source: 'ACS', reply: 'Value' },
  192: { name: 'GET RESPONSE' },
  194: { name: 'TRANSPARENT SESSION' },
  202: {
    name: 'GET DATA',
    parameters: ({ p1 }) => [['The UID', 'The ATS, or its historical bytes'][p1]],
    subject: ({ p1 }) => ['UID', 'ATS'][p1],
    reply: 'Identifier',
  },
  208: { ...block('WRITE MEMORY'), source: 'ACS' },
  209: {
    name: 'WRITE PROTECTION',
    source: 'ACS',
    irreversible: () => 'On an SLE44xx card, protected bytes can never be changed again.',
  },
  210: { name: 'CHANGE CODE', source: 'ACS', data: 'New code', secret: true },
  214: block('UPDATE BINARY'),
  215: { ...block('VALUE BLOCK OPERATION'), source: 'ACS' },
}

const GP = 'GlobalPlatform'
const EMV = 'EMV'
const UICC = 'ETSI TS 102 221'
const GP_SCOPES: Record<number, string> = {
  128: 'Issuer security domain',
  64: 'Applications and security domains',
  32: 'Load files',
  16: 'Load files and their modules',
}
const INSTALL_STEPS = ['', 'load', 'install', 'make selectable', 'extradition', 'personalisation', 'registry update']

/** Other proprietary classes. The selected application decides what they mean, so each names its source. */
export const PROPRIETARY_INSTRUCTIONS: InstructionTable = {
  16: { name: 'TERMINAL PROFILE', source: UICC },
  18: { name: 'FETCH', source: UICC },
  20: { name: 'TERMINAL RESPONSE', source: UICC },
  22: { name: 'CARD BLOCK', source: EMV, irreversible: () => 'On a payment card, all applications are blocked.' },
  24: { name: 'APPLICATION UNBLOCK', source: EMV },
  30: { name: 'APPLICATION BLOCK', source: EMV },
  36: { name: 'PIN CHANGE/UNBLOCK', source: EMV, secret: true },
  80: {
    name: 'INITIALIZE UPDATE',
    source: GP,
    parameters: ({ p1 }) => [p1 ? `Key version ${hexByte(p1)}` : 'First available key version'],
    data: 'Host challenge',
    reply: 'Key information, card challenge and cryptogram',
  },
  130: {
    name: 'EXTERNAL AUTHENTICATE',
    source: GP,
    parameters: ({ p1 }) => [`Security level ${hexByte(p1)}`],
    data: 'Host cryptogram and MAC',
    usesTry: true,
  },
  168: { name: 'GET PROCESSING OPTIONS', source: EMV, data: 'PDOL data' },
  174: {
    name: 'GENERATE AC',
    source: EMV,
    parameters: ({ p1 }) => [['Decline (AAC)', 'Approve (TC)', 'Go online (ARQC)'][p1 >> 6]],
    data: 'CDOL data',
  },
  202: { ...dataObject('GET DATA'), source: `${GP}, ${EMV}` },
  216: {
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
  226: { name: 'STORE DATA', source: GP },
  228: { name: 'DELETE', source: GP, irreversible: () => 'The application, package or key is deleted.' },
  230: {
    name: 'INSTALL',
    source: GP,
    parameters: ({ p1 }) => [
      `For ${INSTALL_STEPS.filter((step, bit) => step && p1 & (1 << bit)).join(' and ') || 'nothing'}`,
    ],
  },
  232: {
    name: 'LOAD',
    source: GP,
    parameters: ({ p1, p2 }) => [p1 & 0x80 ? 'Last block' : 'More blocks', `Block ${p2}`],
  },
  240: {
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
  242: { name: 'GET STATUS', source: GP, parameters: ({ p1 }) => [GP_SCOPES[p1]] },
}

const desfire = (name: string, more?: Partial<Instruction>): Instruction => ({
  name,
  source: 'DESFire',
  reply: 'Data',
  ...more,
})

/** Class 90: native DESFire commands in their ISO wrapping. */
export const DESFIRE_INSTRUCTIONS: InstructionTable = {
  10: desfire('AUTHENTICATE'),
  26: desfire('AUTHENTICATE ISO'),
  61: desfire('WRITE DATA'),
  69: desfire('GET KEY SETTINGS'),
  90: desfire('SELECT APPLICATION'),
  96: desfire('GET VERSION'),
  106: desfire('GET APPLICATION IDS'),
  108: desfire('GET VALUE'),
  110: desfire('FREE MEMORY'),
  111: desfire('GET FILE IDS'),
  170: desfire('AUTHENTICATE AES'),
  175: desfire('ADDITIONAL FRAME'),
  187: desfire('READ RECORDS'),
  189: desfire('READ DATA'),
  196: desfire('CHANGE KEY', { secret: true }),
  218: desfire('DELETE APPLICATION', { irreversible: () => 'The application and its files are deleted.' }),
  223: desfire('DELETE FILE', { irreversible: () => 'The file is deleted.' }),
  245: desfire('GET FILE SETTINGS'),
  252: desfire('FORMAT PICC', { irreversible: () => 'All applications and files are deleted.' }),
}
