import { concat, utf8 } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'
import { encodeTlv } from '../../../tlv/parse.ts'
import {
  bcd,
  dialling,
  filled,
  GUARDED,
  HOME,
  imsi,
  linear,
  OPERATORS,
  PREFERENCE,
  PUBLIC,
  RULES,
  services,
  smsParameters,
  transparent,
  USERS,
} from './contents.ts'
import { type Condition, CURRENT_ADF, type Directory, MF } from './tree.ts'

export const USIM_AID = 'A0000000871002FFFFFFFF8900000100'
const ISIM_AID = 'A0000000871004FFFFFFFF8900000100'
const IMSI = '001010123456789'
const DOMAIN = 'ims.mnc001.mcc001.3gppnetwork.org'
const KEY_REFERENCES = { pin1: 0x01, pin2: 0x81, admin: 0x0a }

const condition = (name: Condition) =>
  name === 'always' ? encodeTlv('90') : encodeTlv('A4', encodeTlv('83', [KEY_REFERENCES[name]]), encodeTlv('95', [8]))

/** EF.ARR has a record for each of `RULES`, and then one for directories. */
function accessRules(id: number, sfi: number) {
  const rule = (modes: number, name: Condition) => concat(encodeTlv('80', [modes]), condition(name))
  const records = [...RULES.map(([read, update]) => concat(rule(1, read), rule(2, update))), rule(0x7f, 'admin')]
  return linear(id, PUBLIC, [records.length, 24], records, sfi)
}

const selector = (...entries: string[]) => entries.join('').padEnd(80, 'FFFFFF0000')
const emergency = (code: string, name: string, category: number) =>
  concat(filled(bcd(code), 3), filled(utf8(name), 12), [category])

function usim(): Directory {
  const noKeys = () => filled([7], 33)
  const noKc = 'FFFFFFFFFFFFFFFF 07'
  const noContext = encodeTlv('A0', fromHex(`800107 8120${'FF'.repeat(32)} 8204FFFFFFFF 8304FFFFFFFF 840100`))
  return {
    id: CURRENT_ADF,
    aid: fromHex(USIM_AID),
    children: [
      transparent(0x6f05, PREFERENCE, filled(utf8('ende'), 8), 0x02),
      accessRules(0x6f06, 0x17),
      transparent(0x6f07, OPERATORS, imsi(IMSI), 0x07),
      transparent(0x6f08, USERS, noKeys(), 0x08),
      transparent(0x6f09, USERS, noKeys(), 0x09),
      transparent(0x6f31, OPERATORS, '05', 0x12),
      transparent(
        0x6f38,
        OPERATORS,
        services([2, 10, 12, 19, 20, 21, 27, 33, 34, 38, 42, 43, 45, 71, 85], 11, 1),
        0x04,
      ),
      linear(0x6f3b, GUARDED, [2, 28], []),
      linear(0x6f3c, USERS, [2, 176], [fromHex('00'), fromHex('00')]),
      linear(0x6f40, USERS, [2, 28], [dialling('Test line', '447700900123')]),
      linear(0x6f42, USERS, [1, 40], [smsParameters()]),
      transparent(0x6f43, USERS, '00FF'),
      transparent(0x6f46, PUBLIC, filled(concat([1], utf8('Cardscope Test')), 17)),
      transparent(0x6f56, GUARDED, '00', 0x05),
      transparent(0x6f5b, USERS, 'F00000 F00000', 0x0f),
      transparent(0x6f5c, OPERATORS, 'FFFFFF', 0x10),
      transparent(0x6f60, USERS, selector(`${HOME}4000`), 0x0a),
      transparent(0x6f61, OPERATORS, selector(`${HOME}C080`, '99F9990800'), 0x11),
      transparent(0x6f62, OPERATORS, `${HOME}C880`, 0x13),
      transparent(0x6f73, USERS, `C0001234 FFFFFF ${HOME}0001 01 00`, 0x0c),
      transparent(0x6f78, OPERATORS, '0200', 0x06),
      transparent(0x6f7b, USERS, filled(fromHex('00F120 00F130'), 12), 0x0d),
      transparent(0x6f7e, USERS, `00001234 ${HOME}0001 FF 00`, 0x0b),
      transparent(0x6fad, PUBLIC, '00000002', 0x03),
      linear(0x6fb7, PUBLIC, [2, 16], [emergency('112', 'Emergency', 0x07), emergency('911', '', 0)], 0x01),
      transparent(0x6fc4, USERS, filled([], 46)),
      // "Test", packed into seven bits a character.
      linear(0x6fc5, PUBLIC, [1, 16], [encodeTlv('43', fromHex('84 D4F29C0E'))], 0x19),
      transparent(0x6fd9, OPERATORS, filled(fromHex(HOME), 6), 0x1d),
      transparent(0x6fe3, USERS, `0BF6 ${HOME} 8001 01 C0001234 ${HOME}0007 00`, 0x1e),
      linear(0x6fe4, USERS, [1, 54], [noContext], 0x18),
      { id: 0x5f3b, children: [transparent(0x4f20, USERS, noKc, 0x01), transparent(0x4f52, USERS, noKc, 0x02)] },
    ],
  }
}

function isim(): Directory {
  const name = (text: string) => encodeTlv('80', utf8(text))
  return {
    id: CURRENT_ADF,
    aid: fromHex(ISIM_AID),
    children: [
      transparent(0x6f02, OPERATORS, filled(name(`${IMSI}@${DOMAIN}`), 64), 0x02),
      transparent(0x6f03, OPERATORS, filled(name(DOMAIN), 48), 0x05),
      linear(0x6f04, OPERATORS, [3, 64], [name(`sip:${IMSI}@${DOMAIN}`), name('tel:+447700900123')], 0x04),
      accessRules(0x6f06, 0x06),
      transparent(0x6f07, OPERATORS, services([1], 2, 1), 0x07),
      linear(0x6f09, OPERATORS, [1, 32], [encodeTlv('80', [0], utf8('pcscf.example.com'))]),
      transparent(0x6fad, PUBLIC, '000000', 0x03),
    ],
  }
}

export function uiccFiles(): { mf: Directory; applications: Directory[] } {
  const entry = (aid: string, label: string) =>
    encodeTlv('61', encodeTlv('4F', fromHex(aid)), encodeTlv('50', utf8(label)))
  const children = [
    linear(0x2f00, PUBLIC, [3, 38], [entry(USIM_AID, 'Test USIM'), entry(ISIM_AID, 'Test ISIM')], 0x1e),
    transparent(0x2f05, PREFERENCE, filled(utf8('en'), 4), 0x05),
    accessRules(0x2f06, 0x06),
    transparent(0x2fe2, PUBLIC, bcd('8999900000000000014'), 0x02),
    { id: 0x7f10, children: [linear(0x6f3a, USERS, [3, 28], [dialling('SPECIMEN', '447700900456')])] },
  ]
  return { mf: { id: MF, children }, applications: [usim(), isim()] }
}
