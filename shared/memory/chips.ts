import { CardscopeError } from '../errors.ts'
import { ULTRALIGHT_IDS, ULTRALIGHT_MODELS, type UltralightId } from './ultralight/models.ts'

export type FamilyId = 'classic' | 'ultralight' | 'felica' | 'type4'

export interface Chip {
  family: FamilyId
  title: string
  /** In bytes. Absent where only the card can say. */
  size?: number
}

const ULTRALIGHTS = Object.fromEntries(
  ULTRALIGHT_IDS.map((id) => {
    const { title, pages } = ULTRALIGHT_MODELS[id]
    return [id, { family: 'ultralight', title, size: pages * 4 }]
  }),
) as Record<UltralightId, Chip>

const TABLE = {
  'classic-mini': { family: 'classic', title: 'MIFARE Classic Mini', size: 320 },
  'classic-1k': { family: 'classic', title: 'MIFARE Classic 1K', size: 1024 },
  // No Classic has this size; a MIFARE Plus that acts as one does.
  'classic-2k': { family: 'classic', title: 'MIFARE Classic 2K layout', size: 2048 },
  'classic-4k': { family: 'classic', title: 'MIFARE Classic 4K', size: 4096 },
  ...ULTRALIGHTS,
  'ultralight-family': { family: 'ultralight', title: 'MIFARE Ultralight family' },
  felica: { family: 'felica', title: 'FeliCa' },
  'felica-lite': { family: 'felica', title: 'FeliCa Lite' },
  type4: { family: 'type4', title: 'NFC Forum Type 4 tag' },
} satisfies Record<string, Chip>

export type ChipId = keyof typeof TABLE

export const CHIPS: Record<ChipId, Chip> = TABLE

export const CHIP_IDS = Object.keys(CHIPS) as ChipId[]

/** The chip that a user names. */
export function chipNamed(name: string): ChipId {
  const id = CHIP_IDS.find((each) => each === name.toLowerCase())
  if (id) return id
  throw new CardscopeError('bad-request', `There is no chip "${name}".`, `Choose from: ${CHIP_IDS.join(', ')}.`)
}
