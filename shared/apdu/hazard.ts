export interface Hazard {
  /**
   * `caution` deserves a second look, `try` may use up a try, `irreversible` cannot be undone, and `ruin` is a write
   * known to destroy.
   */
  level: 'caution' | 'try' | 'irreversible' | 'ruin'
  message: string
}

export const caution = (message: string): Hazard => ({ level: 'caution', message })

export const irreversible = (message: string): Hazard => ({ level: 'irreversible', message })

const GRAVEST_FIRST = ['ruin', 'irreversible', 'try', 'caution'] as const

/** The first of the gravest. */
export const gravest = (hazards: readonly (Hazard | undefined)[]): Hazard | undefined =>
  GRAVEST_FIRST.map((level) => hazards.find((hazard) => hazard?.level === level)).find(Boolean)

/** For a loss that depends on a chip or a reader that is not known. Programs that send such bytes are not stopped. */
export const softened = (hazard: Hazard | undefined): Hazard | undefined =>
  hazard?.level === 'irreversible' ? caution(hazard.message) : hazard
