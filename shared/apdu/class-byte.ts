import { type BitRule, NO_YES } from '../field.ts'

/** Whose instructions and status words a class byte selects. */
export type Family = 'iso' | 'gsm' | 'reader' | 'desfire' | 'proprietary'

export function familyOf(cla: number): Family {
  if (cla === 0xff) return 'reader'
  if (cla === 0xa0) return 'gsm'
  if (cla === 0x90) return 'desfire'
  return cla & 0x80 ? 'proprietary' : 'iso'
}

/** ISO 7816-4 packs channels 0 to 3 one way and, with bit 7 set, channels 4 to 19 another. */
const isFurther = (cla: number): boolean => (cla & 0x40) !== 0

export function channelOf(cla: number): number {
  const family = familyOf(cla)
  if (family !== 'iso' && family !== 'proprietary') return 0
  return isFurther(cla) ? 4 + (cla & 0x0f) : cla & 0x03
}

/** The class for GET RESPONSE: the same logical channel and nothing else, but GSM's and the reader's stay whole. */
export function getResponseClass(cla: number): number {
  if (cla === 0xa0 || cla === 0xff) return cla
  return isFurther(cla) ? 0x40 | (cla & 0x0f) : cla & 0x03
}

const CHAINING: BitRule = [0x10, 'Command chaining', ['Last or only command', 'More commands follow']]

export function describeClass(cla: number): { explanation: string; bits: BitRule[] } {
  const family = familyOf(cla)
  if (family === 'reader') return { explanation: 'For the reader itself (PC/SC part 3)', bits: [] }
  if (family === 'gsm') return { explanation: 'GSM SIM', bits: [] }
  if (family === 'desfire') return { explanation: 'Proprietary; DESFire wraps its native commands in it', bits: [] }
  if (family === 'iso' && cla >= 0x20 && cla < 0x40) return { explanation: 'Reserved by ISO 7816-4', bits: [] }

  const explanation = family === 'iso' ? 'Interindustry (ISO 7816-4)' : 'Proprietary (GlobalPlatform, EMV and others)'
  if (isFurther(cla)) {
    const channel: BitRule = [0x0f, 'Logical channel', (bits) => String(bits + 4)]
    return { explanation, bits: [[0x20, 'Secure messaging', NO_YES], CHAINING, channel] }
  }
  const secure = ['None', 'Proprietary format', 'ISO, header not authenticated', 'ISO, header authenticated']
  return { explanation, bits: [CHAINING, [0x0c, 'Secure messaging', secure], [0x03, 'Logical channel', String]] }
}
