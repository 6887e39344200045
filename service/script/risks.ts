import { type Hazard, hazardOf } from '../../shared/apdu/hazards.ts'
import { escapeHazard } from '../../shared/control/carried-apdu.ts'
import { risksOfCommand } from '../../shared/control/changes.ts'
import { findOperation } from '../../shared/control/describe.ts'
import type { TableId } from '../../shared/control/model.ts'
import type { Place } from '../../shared/script/types.ts'

export interface Risk extends Hazard {
  place: Place
  /** It comes with a setting or an action, not with bytes that the user wrote, and always needs consent. */
  isGrave?: boolean
}

/** Keeps track of what a run has been told, so that a loop asks only once. */
export class RiskList {
  readonly #told = new Set<string>()

  ofCommand(bytes: Uint8Array, atr: string | null | undefined, place: Place): Risk[] {
    const hazard = hazardOf(bytes, atr)
    return hazard ? this.#untold([hazard], place) : []
  }

  ofEscape(bytes: Uint8Array, atr: string | null | undefined, table: TableId, place: Place): Risk[] {
    const risks = risksOfCommand(findOperation(table, bytes), bytes)
    return [...this.#untold([escapeHazard(bytes, atr)], place), ...this.ofControl(risks, false, place)]
  }

  ofControl(messages: string[], isGrave: boolean, place: Place): Risk[] {
    const level = isGrave ? 'irreversible' : 'caution'
    return this.#untold(
      messages.map((message) => ({ level, message, isGrave })),
      place,
    )
  }

  #untold(hazards: (Omit<Risk, 'place'> | undefined)[], place: Place): Risk[] {
    return hazards.flatMap((hazard) => {
      const key = hazard && `${hazard.level} ${hazard.message}`
      if (!hazard || !key || this.#told.has(key)) return []
      this.#told.add(key)
      return { ...hazard, place }
    })
  }
}
