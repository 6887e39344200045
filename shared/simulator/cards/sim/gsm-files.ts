import { concat, utf8 } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'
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
  services,
  smsParameters,
  transparent,
  USERS,
} from './contents.ts'
import { type Directory, MF } from './tree.ts'

export const DF_GSM = 0x7f20

export function gsmFiles(): Directory {
  const telecom = [
    linear(0x6f3a, USERS, [5, 28], [dialling('SPECIMEN', '447700900456')]),
    linear(0x6f3b, GUARDED, [2, 28], []),
    linear(0x6f3c, USERS, [2, 176], [fromHex('00'), fromHex('00')]),
    linear(0x6f40, USERS, [1, 28], [dialling('Test line', '447700900124')]),
    linear(0x6f42, USERS, [1, 40], [smsParameters()]),
    transparent(0x6f43, USERS, '00FF'),
  ]
  const gsm = [
    transparent(0x6f05, PREFERENCE, '0100FFFF'),
    transparent(0x6f07, OPERATORS, imsi('001010000000002')),
    transparent(0x6f20, USERS, 'FFFFFFFFFFFFFFFF 07'),
    transparent(0x6f30, USERS, filled(fromHex(HOME), 24)),
    transparent(0x6f31, OPERATORS, '05'),
    transparent(0x6f38, OPERATORS, services([1, 2, 3, 4, 7, 9, 12, 17], 5, 2)),
    transparent(0x6f46, PUBLIC, filled(concat([0], utf8('Cardscope GSM')), 17)),
    transparent(0x6f74, USERS, filled([], 16)),
    transparent(0x6f78, OPERATORS, '0004'),
    transparent(0x6f7b, USERS, filled(fromHex('00F120'), 12)),
    transparent(0x6f7e, USERS, `FFFFFFFF ${HOME}0000 FF 01`),
    transparent(0x6fad, PUBLIC, '00000002'),
    transparent(0x6fae, PUBLIC, '02'),
    transparent(0x6fb7, PUBLIC, filled(bcd('112'), 6)),
  ]
  const iccid = transparent(0x2fe2, PUBLIC, bcd('8999900000000000022'))
  return { id: MF, children: [iccid, { id: 0x7f10, children: telecom }, { id: DF_GSM, children: gsm }] }
}
