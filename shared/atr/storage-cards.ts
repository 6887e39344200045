import { startsWith, toNumber } from '../bytes.ts'
import type { StorageFamily } from '../cards/storage.ts'
import { type Field, field } from '../field.ts'
import { fromHex, hexByte } from '../hex.ts'
import { historicalBytes } from './parse.ts'

/** Category 80, then an application identifier of 12 bytes that starts with the PC/SC workgroup's RID. */
const PREFIX = fromHex('80 4F 0C A0 00 00 03 06')

const STANDARDS: Record<number, string> = {
  0: 'No standard given',
  1: 'ISO 14443 A, part 1',
  2: 'ISO 14443 A, part 2',
  3: 'ISO 14443 A, part 3',
  5: 'ISO 14443 B, part 1',
  6: 'ISO 14443 B, part 2',
  7: 'ISO 14443 B, part 3',
  9: 'ISO 15693, part 1',
  10: 'ISO 15693, part 2',
  11: 'ISO 15693, part 3',
  12: 'ISO 15693, part 4',
  13: 'Contact, I2C',
  14: 'Contact, extended I2C',
  15: 'Contact, 2-wire',
  16: 'Contact, 3-wire',
  17: 'FeliCa',
  64: 'Low frequency, under 135 kHz',
}

const NAMES: Record<number, string> = {
  1: 'MIFARE Classic 1K',
  2: 'MIFARE Classic 4K',
  3: 'MIFARE Ultralight or NTAG',
  4: 'SLE55R',
  6: 'SR176',
  7: 'SRIX4K',
  8: 'AT88RF020',
  9: 'AT88SC0204CRF',
  10: 'AT88SC0808CRF',
  11: 'AT88SC1616CRF',
  12: 'AT88SC3216CRF',
  13: 'AT88SC6416CRF',
  14: 'SRF55V10P',
  15: 'SRF55V02P',
  16: 'SRF55V10S',
  17: 'SRF55V02S',
  18: 'Tag-it',
  19: 'LRI512',
  20: 'I-CODE SLI',
  21: 'TempSens',
  22: 'I-CODE1',
  23: 'PicoPass 2K',
  24: 'PicoPass 2KS',
  25: 'PicoPass 16K',
  26: 'PicoPass 16KS',
  27: 'PicoPass 16K (8x2)',
  28: 'PicoPass 16KS (8x2)',
  29: 'PicoPass 32KS (16+16)',
  30: 'PicoPass 32KS (16+8x2)',
  31: 'PicoPass 32KS (8x2+16)',
  32: 'PicoPass 32KS (8x2+8x2)',
  33: 'LRI64',
  34: 'I-CODE UID',
  35: 'I-CODE EPC',
  36: 'LRI12',
  37: 'LRI128',
  38: 'MIFARE Mini',
  39: 'my-d move (SLE66R01P)',
  40: 'my-d NFC (SLE66RxxP)',
  41: 'my-d proximity 2 (SLE66RxxS)',
  42: 'my-d proximity enhanced (SLE55RxxE)',
  43: 'my-d light (SRF55V01P)',
  44: 'PJM Stack Tag (SRF66V10ST)',
  45: 'PJM Item Tag (SRF66V10IT)',
  46: 'PJM Light (SRF66V01ST)',
  47: 'Jewel',
  48: 'Topaz',
  49: 'AT88SC0104CRF',
  50: 'AT88SC0404CRF',
  51: 'AT88RF01C',
  52: 'AT88RF04C',
  53: 'I-CODE SL2',
  54: 'MIFARE Plus SL1 2K',
  55: 'MIFARE Plus SL1 4K',
  56: 'MIFARE Plus SL2 2K',
  57: 'MIFARE Plus SL2 4K',
  58: 'MIFARE Ultralight C',
  59: 'FeliCa',
  60: 'Melexis MLX90129',
  61: 'MIFARE Ultralight EV1',
  // Readers' own additions.
  61444: 'Topaz',
  65320: 'JCOP 30',
}

const FAMILIES: Record<number, StorageFamily> = {
  1: 'classic',
  2: 'classic',
  38: 'classic',
  54: 'classic',
  55: 'classic',
  3: 'ultralight',
  58: 'ultralight',
  61: 'ultralight',
}

/** What the ATR that a reader makes up for a storage card says (PC/SC part 3). */
export interface StorageCard {
  standard: string
  name?: string
  family?: StorageFamily
}

export function storageCard(historical: Uint8Array): StorageCard | undefined {
  if (historical.length < PREFIX.length + 3 || !startsWith(historical, PREFIX)) return undefined
  const code = toNumber(historical.subarray(PREFIX.length + 1, PREFIX.length + 3))
  return {
    standard: STANDARDS[historical[PREFIX.length] ?? 0] ?? 'Reserved standard',
    name: NAMES[code] ?? (code >> 8 === 0xff ? `Tag with SAK ${hexByte(code)}` : undefined),
    family: FAMILIES[code],
  }
}

export const storageFamily = (atr: Uint8Array): StorageFamily | undefined => storageCard(historicalBytes(atr))?.family

export function storageFields(bytes: Uint8Array, offset: number, length: number, card: StorageCard): Field[] {
  return [
    field(bytes, offset, 1, 'Category', { explanation: 'Data objects follow' }),
    field(bytes, offset + 1, 2, 'Application identifier', { explanation: 'Tag 4F, 12 bytes' }),
    field(bytes, offset + 3, 5, 'Registered provider (RID)', { explanation: 'PC/SC workgroup' }),
    field(bytes, offset + 8, 1, 'Standard', { explanation: card.standard }),
    field(bytes, offset + 9, 2, 'Card name', { explanation: card.name ?? 'Not given, or not known' }),
    ...(length > 11 ? [field(bytes, offset + 11, length - 11, 'Reserved')] : []),
  ]
}
