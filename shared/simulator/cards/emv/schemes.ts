import { concat, utf8, word } from '../../../bytes.ts'
import { toHex } from '../../../hex.ts'
import type { Interface } from '../../card.ts'
import {
  accountRecord,
  filler,
  HOLDER,
  holderRecord,
  keyRecords,
  type Profile,
  riskRecord,
  tlv,
  track2,
} from './profile.ts'

// The card numbers are those that the schemes and payment gateways publish for tests.

/** Online PIN at a cash machine; else offline PIN, online PIN, a signature or nothing, as the terminal can. */
const CONTACT_CVMS = '4201 4103 4203 5E03 1F00'
const CONTACTLESS_CVMS = '4203 5E03 1F03'

const merchant = (name: string) => toHex(utf8(name.padEnd(16)))

const visaLog = (): Profile['log'] => ({
  sfi: 11,
  size: 10,
  format: '9A03 9F2103 9F0206 5F2A02 9F1A02 9C01 9F2701 9F3602 9F4E10',
  records: [
    `250614 183005 000000004250 0978 0250 00 40 0029 ${merchant('TEST BISTRO')}`,
    `250612 091500 000000006000 0826 0826 01 40 0028 ${merchant('TEST CASHPOINT')}`,
    `250530 120000 000000001500 0392 0392 00 00 0027 ${merchant('TEST KIOSK')}`,
  ],
})

export function visa(through: Interface, pan = '4111111111111111'): Profile {
  const common = { aid: 'A0000000031010', label: 'VISA TEST', priority: 1, atc: 41, lastOnlineAtc: 40, log: visaLog() }
  if (through === 'contact') {
    const account = [accountRecord(pan, '0826', CONTACT_CVMS), riskRecord('0826', '00A0')]
    const files = { 1: [holderRecord(pan)], 2: keyRecords(), 3: account }
    return { ...common, pdol: '9F1A02', aip: '3C00', format: 1, files, signedFile: 3 }
  }
  const account = concat(tlv('5A', pan), tlv('5F24', '301231'), tlv('5F28', '0826'), tlv('9F07', 'FF00'))
  return {
    ...common,
    kernel: 3,
    pdol: '9F6604 9F0206 9F0306 9F1A02 9505 5F2A02 9A03 9C01 9F3704',
    aip: '2000',
    format: 2,
    // Kernel 3 has no GENERATE AC: the cryptogram comes with this answer.
    moreOptions: (atc) =>
      concat(
        tlv('57', track2(pan)),
        tlv('5F20', utf8(HOLDER)),
        tlv('5F34', '01'),
        tlv('9F10', '06010A03A00000'),
        tlv('9F26', filler(8, atc)),
        tlv('9F27', '80'),
        tlv('9F36', concat(word(atc))),
        tlv('9F6C', '1000'),
      ),
    files: { 1: [account], 2: keyRecords() },
    signedFile: 1,
  }
}

const stripeRecord = (pan: string) =>
  concat(
    tlv('9F6C', '0001'),
    tlv('56', utf8(`B${pan}^ /^30122010000012300`)),
    tlv('9F6B', track2(pan)),
    tlv('9F67', '03'),
  )

export function mastercard(through: Interface, pan = '5555555555554444'): Profile {
  const isContact = through === 'contact'
  const account = [accountRecord(pan, '0276', isContact ? CONTACT_CVMS : CONTACTLESS_CVMS), riskRecord('0978', '0002')]
  return {
    aid: 'A0000000041010',
    label: 'MASTERCARD TEST',
    priority: 1,
    kernel: isContact ? undefined : 2,
    aip: isContact ? '3900' : '1980',
    format: 2,
    files: isContact
      ? { 1: [holderRecord(pan)], 2: account, 4: keyRecords() }
      : { 1: [stripeRecord(pan)], 2: [...account, tlv('57', track2(pan))], 4: keyRecords() },
    signedFile: 2,
    atc: 7,
    log: {
      sfi: 11,
      size: 10,
      format: '9F2701 9F0206 5F2A02 9A03 9F3602 9F5206',
      records: ['40 000000001999 0978 250301 0007 601003220000', '40 000000012000 0756 250214 0006 601003220000'],
    },
    needsOptionsForPin: true,
  }
}

export const maestro = (through: Interface): Profile => ({
  ...mastercard(through, '6759649826438453'),
  aid: 'A0000000043060',
  label: 'MAESTRO TEST',
  priority: 2,
  atc: 3,
  log: undefined,
})

export function amex(): Profile {
  const pan = '378282246310005'
  return {
    aid: 'A000000025010801',
    label: 'AMEX TEST',
    priority: 1,
    // No specification has the tag DF7F.
    pdol: '9F3501 DF7F05 9F3704',
    aip: '3C00',
    format: 1,
    files: {
      1: [holderRecord(pan), accountRecord(pan, '0840', CONTACT_CVMS), riskRecord('0840', '0001')],
      2: keyRecords(),
    },
    signedFile: 1,
    atc: 12,
  }
}
