import { startsWith, toNumber } from '../bytes.ts'
import type { StorageFamily } from '../cards/storage.ts'
import { type Field, field } from '../field.ts'
import { fromHex, hexByte } from '../hex.ts'
import { historicalBytes } from './parse.ts'

/** Category 80, then an application identifier of 12 bytes that starts with the PC/SC workgroup's RID. */
const PREFIX = fromHex('80 4F 0C A0 00 00 03 06')

const STANDARDS: Record<number, string> = {
  0x00: 'No standard given',
  0x01: 'ISO 14443 A, part 1',
  0x02: 'ISO 14443 A, part 2',
  0x03: 'ISO 14443 A, part 3',
  0x05: 'ISO 14443 B, part 1',
  0x06: 'ISO 14443 B, part 2',
  0x07: 'ISO 14443 B, part 3',
  0x09: 'ISO 15693, part 1',
  0x0a: 'ISO 15693, part 2',
  0x0b: 'ISO 15693, part 3',
  0x0c: 'ISO 15693, part 4',
  0x0d: 'Contact, I2C',
  0x0e: 'Contact, extended I2C',
  0x0f: 'Contact, 2-wire',
  0x10: 'Contact, 3-wire',
  0x11: 'FeliCa',
  0x40: 'Low frequency, under 135 kHz',
}

const NAMES: Record<number, string> = {
  0x01: 'MIFARE Classic 1K',
  0x02: 'MIFARE Classic 4K',
  0x03: 'MIFARE Ultralight or NTAG',
  0x04: 'SLE55R',
  0x06: 'SR176',
  0x07: 'SRIX4K',
  0x08: 'AT88RF020',
  0x09: 'AT88SC0204CRF',
  0x0a: 'AT88SC0808CRF',
  0x0b: 'AT88SC1616CRF',
  0x0c: 'AT88SC3216CRF',
  0x0d: 'AT88SC6416CRF',
  0x0e: 'SRF55V10P',
  0x0f: 'SRF55V02P',
  0x10: 'SRF55V10S',
  0x11: 'SRF55V02S',
  0x12: 'Tag-it',
  0x13: 'LRI512',
  0x14: 'I-CODE SLI',
  0x15: 'TempSens',
  0x16: 'I-CODE1',
  0x17: 'PicoPass 2K',
  0x18: 'PicoPass 2KS',
  0x19: 'PicoPass 16K',
  0x1a: 'PicoPass 16KS',
  0x1b: 'PicoPass 16K (8x2)',
  0x1c: 'PicoPass 16KS (8x2)',
  0x1d: 'PicoPass 32KS (16+16)',
  0x1e: 'PicoPass 32KS (16+8x2)',
  0x1f: 'PicoPass 32KS (8x2+16)',
  0x20: 'PicoPass 32KS (8x2+8x2)',
  0x21: 'LRI64',
  0x22: 'I-CODE UID',
  0x23: 'I-CODE EPC',
  0x24: 'LRI12',
  0x25: 'LRI128',
  0x26: 'MIFARE Mini',
  0x27: 'my-d move (SLE66R01P)',
  0x28: 'my-d NFC (SLE66RxxP)',
  0x29: 'my-d proximity 2 (SLE66RxxS)',
  0x2a: 'my-d proximity enhanced (SLE55RxxE)',
  0x2b: 'my-d light (SRF55V01P)',
  0x2c: 'PJM Stack Tag (SRF66V10ST)',
  0x2d: 'PJM Item Tag (SRF66V10IT)',
  0x2e: 'PJM Light (SRF66V01ST)',
  0x2f: 'Jewel',
  0x30: 'Topaz',
  0x31: 'AT88SC0104CRF',
  0x32: 'AT88SC0404CRF',
  0x33: 'AT88RF01C',
  0x34: 'AT88RF04C',
  0x35: 'I-CODE SL2',
  0x36: 'MIFARE Plus SL1 2K',
  0x37: 'MIFARE Plus SL1 4K',
  0x38: 'MIFARE Plus SL2 2K',
  0x39: 'MIFARE Plus SL2 4K',
  0x3a: 'MIFARE Ultralight C',
  0x3b: 'FeliCa',
  0x3c: 'Melexis MLX90129',
  0x3d: 'MIFARE Ultralight EV1',
  // Readers' own additions.
  0xf004: 'Topaz',
  0xf011: 'FeliCa (212 kbit/s)',
  0xf012: 'FeliCa (424 kbit/s)',
  0xff28: 'JCOP 30',
}

const FAMILIES: Record<number, StorageFamily> = {
  0x01: 'classic',
  0x02: 'classic',
  0x26: 'classic',
  0x36: 'classic',
  0x37: 'classic',
  0x03: 'ultralight',
  0x3a: 'ultralight',
  0x3d: 'ultralight',
}

/** What the ATR that a reader makes up for a storage card says (PC/SC part 3). */
export interface StorageCard {
  standard: string
  /** The two bytes that name it. */
  code: number
  name?: string
  family?: StorageFamily
}

export function storageCard(historical: Uint8Array): StorageCard | undefined {
  if (historical.length < PREFIX.length + 3 || !startsWith(historical, PREFIX)) return undefined
  const code = toNumber(historical.subarray(PREFIX.length + 1, PREFIX.length + 3))
  return {
    standard: STANDARDS[historical[PREFIX.length] ?? 0] ?? 'Reserved standard',
    code,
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
