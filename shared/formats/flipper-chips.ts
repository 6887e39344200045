import type { ChipId } from '../memory/chips.ts'
import type { ClassicId } from './classic.ts'

// The words of Flipper's firmware.

export const FILE_TYPE = 'Flipper NFC device'
export const CLASSIC_DEVICE = 'Mifare Classic'
export const ULTRALIGHT_DEVICE = 'NTAG/Ultralight'

export const CLASSIC_TYPES: Record<string, ClassicId> = { MINI: 'classic-mini', '1K': 'classic-1k', '4K': 'classic-4k' }

export const ULTRALIGHT_TYPES: Record<string, { chip: ChipId; pages: number }> = {
  'Mifare Ultralight': { chip: 'ultralight', pages: 16 },
  'Mifare Ultralight 11': { chip: 'ultralight-ev1-48', pages: 20 },
  'Mifare Ultralight 21': { chip: 'ultralight-ev1-128', pages: 41 },
  'Mifare Ultralight C': { chip: 'ultralight-c', pages: 48 },
  NTAG203: { chip: 'ultralight-family', pages: 42 },
  NTAG213: { chip: 'ntag213', pages: 45 },
  NTAG215: { chip: 'ntag215', pages: 135 },
  NTAG216: { chip: 'ntag216', pages: 231 },
  'NTAG I2C 1K': { chip: 'ultralight-family', pages: 231 },
  'NTAG I2C Plus 1K': { chip: 'ultralight-family', pages: 236 },
}
