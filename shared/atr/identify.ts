import { toHex } from '../hex.ts'
import { fitsTypeB, isContactless } from './contactless.ts'
import { historicalBytes } from './parse.ts'
import { storageCard } from './storage-cards.ts'

/** Whole ATRs. Unrelated cards can share one, so these are names, not proof. */
const KNOWN_ATRS: Record<string, string> = {
  '3B8180018080': 'MIFARE DESFire',
  '3B8880011C2D9411F7718500BE': 'EZ-Link transit card',
  '3B04A2131091': 'SLE4432, SLE4442 or compatible memory card',
  '3B0492231091': 'SLE4418, SLE4428 or compatible memory card',
  '3B951381018073FF01000B': 'vsmartcard virtual ISO 7816 card',
  '3BDA18FF81B1FE751F030031C573C001400090000C': 'OpenPGP card, version 2',
  '3BDA18FF81B1FE751F030031F573C001600090001C': 'OpenPGP card, version 3',
  '3BDA11FF81B1FE551F0300318473800180009000E4': 'Gnuk OpenPGP token',
  '3B9F96801FC78031A073BE21136743200718000001A5': 'sysmoUSIM-SJS1',
  '3B9813400AA503010101AD1311': 'Belgian identity card',
}

/** Names and identifiers that cards spell out in their historical bytes. */
const SIGNATURES: [pattern: RegExp, name: string][] = [
  [/Cardscope/, 'Cardscope simulated ISO 7816-4 card'],
  [/YubikeyNEO/, 'YubiKey NEO'],
  [/Yubikey4/, 'YubiKey 4'],
  [/YubiKey/, 'YubiKey'],
  [/Nitrokey 3/, 'Nitrokey 3'],
  [/JCOP/, 'NXP JCOP Java Card'],
  [/THSM1/, 'SmartCard-HSM'],
  [/MyEID/, 'Aventra MyEID'],
  [/FinEID/, 'Finnish identity card'],
  [/EstEID/, 'Estonian identity card'],
  [/DNIe/, 'Spanish identity card (DNIe)'],
  [/MTCOS/, 'MaskTech MTCOS card'],
]
const PIV_AID = 'A00000030800001000'

/** What Cardscope's own tables say about an ATR, the most specific name first. */
export function identify(atr: Uint8Array): string[] {
  const historical = historicalBytes(atr)
  const storage = storageCard(historical)
  if (storage) return [storage.name ?? `Storage card (${storage.standard})`]

  const text = String.fromCharCode(...historical)
  const type = historical.length === 0 ? '' : `, probably type ${fitsTypeB(historical) ? 'B' : 'A'}`
  const names = [
    KNOWN_ATRS[toHex(atr)],
    SIGNATURES.find(([pattern]) => pattern.test(text))?.[1],
    toHex(historical).includes(PIV_AID) && 'PIV card',
    isContactless(atr) && `ISO 14443-4 card${type}`,
  ]
  return names.filter((name) => typeof name === 'string')
}
