import { count } from '../text.ts'

/** `more` means that the command worked and another must fetch or correct something. */
export type Outcome = 'ok' | 'more' | 'warning' | 'error'

type Meaning = string | ((sw2: number) => string)
export type StatusRow = [pattern: string, outcome: Outcome, meaning: Meaning, hint?: string]

/** An `x` in a pattern stands for any digit. The first row that fits wins. */
export interface StatusTable {
  source: string
  rows: StatusRow[]
}

const bytes = (sw2: number) => count(sw2 || 256, 'byte')

export const ISO_STATUS: StatusTable = {
  source: 'ISO 7816-4',
  rows: [
    ['9000', 'ok', 'Success'],
    ['61xx', 'more', (sw2) => `${bytes(sw2)}${sw2 ? '' : ' or more'} waiting`, 'GET RESPONSE fetches the data.'],
    ['6281', 'warning', 'Part of the returned data may be corrupted'],
    ['6282', 'warning', 'End of file or record reached before Le bytes'],
    ['6283', 'warning', 'The selected file is deactivated'],
    ['6284', 'warning', 'The file control information is not in ISO format'],
    ['6285', 'warning', 'The selected file is terminated'],
    ['6286', 'warning', 'No input from a sensor on the card'],
    ['62xx', 'warning', 'Warning; memory is unchanged'],
    ['6381', 'warning', 'The last write filled the file'],
    ['63Cx', 'warning', (sw2) => `Counter at ${sw2 & 15}; after a PIN, ${count(sw2 & 15, 'try', 'tries')} left`],
    ['63xx', 'warning', 'Warning; memory has changed'],
    ['6401', 'error', 'The card needs an immediate response'],
    ['64xx', 'error', 'Execution error; memory is unchanged'],
    ['6581', 'error', 'Memory failure'],
    ['65xx', 'error', 'Execution error; memory has changed'],
    ['66xx', 'error', 'Security-related error'],
    ['67xx', 'error', 'Wrong length', 'Check Lc against the data, and whether the command needs an Le.'],
    ['6881', 'error', 'Logical channel not supported'],
    ['6882', 'error', 'Secure messaging not supported'],
    ['6883', 'error', 'Last command of the chain expected'],
    ['6884', 'error', 'Command chaining not supported'],
    ['68xx', 'error', 'A function in the class byte is not supported'],
    [
      '6981',
      'error',
      'Command incompatible with the file structure',
      'Records and transparent files take different commands.',
    ],
    ['6982', 'error', 'Security status not satisfied', 'Verify a PIN or authenticate first.'],
    ['6983', 'error', 'Authentication method blocked', 'No tries are left. A resetting code (PUK) may unblock it.'],
    ['6984', 'error', 'Reference data not usable'],
    ['6985', 'error', 'Conditions of use not satisfied', 'Often a step that must come first is missing.'],
    ['6986', 'error', 'Command not allowed: no current EF', 'Select a file first.'],
    ['6987', 'error', 'Expected secure messaging data objects are missing'],
    ['6988', 'error', 'Incorrect secure messaging data objects'],
    ['69xx', 'error', 'Command not allowed'],
    ['6A80', 'error', 'Incorrect parameters in the data field'],
    ['6A81', 'error', 'Function not supported'],
    ['6A82', 'error', 'File or application not found', 'Check the identifier, and which DF is selected.'],
    ['6A83', 'error', 'Record not found'],
    ['6A84', 'error', 'Not enough memory space in the file'],
    ['6A85', 'error', 'Lc inconsistent with the TLV structure'],
    ['6A86', 'error', 'Incorrect parameters P1-P2'],
    ['6A87', 'error', 'Lc inconsistent with P1-P2'],
    ['6A88', 'error', 'Referenced data not found', 'The card has no such key, PIN or data object here.'],
    ['6A89', 'error', 'File already exists'],
    ['6A8A', 'error', 'DF name already exists'],
    ['6Axx', 'error', 'Wrong parameters P1-P2'],
    ['6Bxx', 'error', 'Wrong parameters P1-P2', 'After a read or a write, the offset is outside the file.'],
    ['6Cxx', 'more', (sw2) => `Wrong Le; ${bytes(sw2)} available`, 'Send the command again with SW2 as Le.'],
    ['6Dxx', 'error', 'Instruction not supported', 'Check INS, and that the right application is selected.'],
    ['6Exx', 'error', 'Class not supported', 'Check CLA, and that the right application is selected.'],
    ['6Fxx', 'error', 'No precise diagnosis', 'On a Java Card, often an exception that the applet did not catch.'],
  ],
}

/** After VERIFY and the other commands that present a PIN. */
export const PIN_STATUS: StatusTable = {
  source: 'ISO 7816-4',
  rows: [
    ['6300', 'error', 'Verification failed'],
    ['63C0', 'error', 'Wrong PIN; no tries left'],
    ['63Cx', 'error', (sw2) => `Wrong PIN; ${count(sw2 & 15, 'try', 'tries')} left`],
  ],
}

/** After VERIFY with no data, which only asks. */
export const PIN_QUERY_STATUS: StatusTable = {
  source: 'ISO 7816-4',
  rows: [
    ['9000', 'ok', 'Success; no verification is needed now'],
    ['63Cx', 'warning', (sw2) => `Not verified; ${count(sw2 & 15, 'try', 'tries')} left`],
  ],
}

export const GLOBALPLATFORM_STATUS: StatusTable = {
  source: 'GlobalPlatform',
  rows: [
    ['6200', 'warning', 'The logical channel is already closed'],
    ['6283', 'warning', 'The card is locked (CARD_LOCKED)'],
    [
      '6300',
      'error',
      'Authentication of the host cryptogram failed',
      'Check the keys: repeated failures can lock the card.',
    ],
    ['6310', 'more', 'More data available', 'Repeat GET STATUS with bit 1 of P2 set.'],
    ['6438', 'error', 'An imported package is not available'],
    ['6A84', 'error', 'Not enough memory space'],
    ['6A88', 'error', 'Referenced data not found', 'The card has no such application, package or key version.'],
    ['9484', 'error', 'Algorithm not supported'],
    ['9485', 'error', 'Invalid key check value'],
  ],
}

export const GSM_STATUS: StatusTable = {
  source: 'GSM 11.11',
  rows: [
    ['9Fxx', 'more', (sw2) => `Success; ${bytes(sw2)} waiting`, 'GET RESPONSE in class A0 fetches the data.'],
    ['91xx', 'ok', (sw2) => `Success; a proactive command of ${bytes(sw2)} is waiting`],
    ['9Exx', 'warning', (sw2) => `Data download error; ${bytes(sw2)} waiting`],
    ['9300', 'error', 'The SIM toolkit is busy'],
    ['920x', 'ok', (sw2) => `Success after ${count(sw2, 'internal retry', 'internal retries')}`],
    ['9240', 'error', 'Memory problem'],
    ['9400', 'error', 'No EF selected'],
    ['9402', 'error', 'Address out of range'],
    ['9404', 'error', 'File or pattern not found'],
    ['9408', 'error', 'The file does not fit the command'],
    ['9802', 'error', 'No CHV initialised'],
    ['9804', 'error', 'Access condition not fulfilled, or wrong CHV with tries left'],
    ['9808', 'error', 'In contradiction with the CHV status'],
    ['9810', 'error', 'In contradiction with the invalidation status'],
    ['9840', 'error', 'Wrong CHV with no tries left, or CHV blocked'],
    ['9850', 'error', 'Cannot increase: the maximum is reached'],
    ['9862', 'error', 'Authentication error: wrong MAC'],
  ],
}

export const READER_STATUS: StatusTable = {
  source: 'PC/SC part 3, ACS',
  rows: [
    ['6282', 'warning', 'End of data reached before Le bytes'],
    [
      '6300',
      'error',
      'The operation failed',
      'On a MIFARE Classic, usually a wrong key or a sector not yet authenticated.',
    ],
    ['6800', 'error', 'The class byte is not correct'],
    ['6981', 'error', 'Command incompatible with the card'],
    ['6983', 'error', 'Authentication cannot be done'],
    ['6986', 'error', 'Command not allowed, or key type not known'],
    ['6988', 'error', 'Key number not valid'],
    ['6989', 'error', 'Key length not correct'],
    ['6A81', 'error', 'The reader does not support this function for this card'],
    ['6A82', 'error', 'The addressed block or byte does not exist'],
    ['6Exx', 'error', 'Class not supported', 'Class FF is for the reader; this one passed it on to the card.'],
  ],
}

export const LOAD_KEY_STATUS: StatusTable = {
  source: 'PC/SC part 3',
  rows: [
    ['6982', 'error', 'Card key not supported'],
    ['6983', 'error', 'Reader key not supported'],
    ['6984', 'error', 'Plain transmission not supported'],
    ['6985', 'error', 'Secured transmission not supported'],
    ['6986', 'error', 'Volatile memory is not available', 'Try P1 20, for non-volatile memory.'],
    ['6987', 'error', 'Non-volatile memory is not available', 'Try P1 00, for volatile memory.'],
  ],
}

/** ACS readers answer an SLE44xx code check with the chip's error counter, one bit for each try. */
export const acsCodeStatus = (fullCounter: '07' | 'FF'): StatusTable => ({
  source: 'ACS memory cards',
  rows: [
    ['9000', 'warning', 'With an ACS reader and an SLE44xx: no tries left, the card is locked. Otherwise success'],
    [`90${fullCounter}`, 'ok', 'The code is right'],
    ['90xx', 'error', (sw2) => `Wrong code; ${count(sw2.toString(2).replaceAll('0', '').length, 'try', 'tries')} left`],
  ],
})

export const ACS_LED_STATUS: StatusTable = {
  source: 'ACS',
  rows: [['900x', 'ok', (sw2) => `Success; red LED ${sw2 & 1 ? 'on' : 'off'}, green LED ${sw2 & 2 ? 'on' : 'off'}`]],
}

export const DESFIRE_STATUS: StatusTable = {
  source: 'DESFire',
  rows: [
    ['9100', 'ok', 'Success'],
    ['910C', 'ok', 'No changes'],
    ['910E', 'error', 'Out of memory'],
    ['911C', 'error', 'Illegal command code'],
    ['911E', 'error', 'Integrity error: wrong CRC, MAC or padding'],
    ['9140', 'error', 'No such key'],
    ['917E', 'error', 'Length error'],
    ['919D', 'error', 'Permission denied'],
    ['919E', 'error', 'Parameter error'],
    ['91A0', 'error', 'Application not found'],
    ['91AE', 'error', 'Authentication error'],
    ['91AF', 'more', 'Another frame follows', '90 AF 00 00 00 fetches it.'],
    ['91BE', 'error', 'Boundary error'],
    ['91CA', 'error', 'Command aborted'],
    ['91DE', 'error', 'Duplicate'],
    ['91F0', 'error', 'File not found'],
  ],
}
