import { quoted } from '../bytes.ts'
import { toHex } from '../hex.ts'

/** By prefix, the longer of two that overlap first. */
const APPLICATIONS: [prefix: string, name: string][] = [
  ['315041592E5359532E4444463031', 'Payment directory, contact (1PAY.SYS.DDF01)'],
  ['325041592E5359532E4444463031', 'Payment directory, contactless (2PAY.SYS.DDF01)'],
  ['A000000003000000', 'Card manager (Visa OpenPlatform)'],
  ['A0000000031010', 'Visa credit or debit'],
  ['A0000000032010', 'Visa Electron'],
  ['A0000000032020', 'V PAY'],
  ['A0000000038010', 'Visa Plus'],
  ['A0000000041010', 'Mastercard credit or debit'],
  ['A0000000042203', 'Maestro, US debit'],
  ['A0000000043060', 'Maestro'],
  ['A0000000046000', 'Cirrus'],
  ['A0000000050001', 'Maestro UK'],
  ['A00000002501', 'American Express'],
  ['A0000000421010', 'Cartes Bancaires'],
  ['A0000000422010', 'Cartes Bancaires debit'],
  ['A000000063504B43532D3135', 'PKCS#15'],
  ['A0000000651010', 'JCB'],
  ['A0000000871002', 'USIM'],
  ['A0000000871004', 'ISIM'],
  ['A0000000980840', 'Visa, US debit'],
  ['A0000001211010', 'Dankort'],
  ['A0000001214711', 'Visa Dankort'],
  ['A0000001510000', 'GlobalPlatform card manager'],
  ['A00000015141434C00', 'Access rule application master (ARA-M)'],
  ['A0000001523010', 'Discover'],
  ['A0000001524010', 'Discover, US debit'],
  ['A0000002471001', 'ICAO travel document'],
  ['A0000002771010', 'Interac'],
  ['A00000030800001000', 'PIV'],
  ['A0000003241010', 'Discover ZIP'],
  ['A0000003330101', 'UnionPay'],
  ['A0000003591010', 'girocard'],
  ['A0000003710001', 'Verve'],
  ['A00000038410', 'eftpos savings'],
  ['A00000038420', 'eftpos cheque'],
  ['A0000005241010', 'RuPay'],
  ['A0000005272101', 'Yubico OATH'],
  ['A0000006472F0001', 'FIDO'],
  ['A0000006581010', 'Mir credit'],
  ['A0000006582010', 'Mir debit'],
  ['D2760000850101', 'NFC Forum Type 4 tag (NDEF)'],
  ['D27600012401', 'OpenPGP'],
]

/** Names an application identifier or DF name. */
export function nameAid(aid: Uint8Array): string | undefined {
  const hex = toHex(aid)
  return APPLICATIONS.find(([prefix]) => hex.startsWith(prefix))?.[1] ?? quoted(aid)
}
