import type { Outcome } from '../../shared/apdu/status.ts'
import type { Role } from '../../shared/field.ts'

const ROLES: Record<Role, string> = {
  header: 'text-header',
  parameter: 'text-parameter',
  length: 'text-length',
  data: 'text-ink',
  check: 'text-check',
}

/** The field's label always stands near, so colour is never the only sign. */
export const roleColour = (role?: Role): string => ROLES[role ?? 'data']

export const OUTCOME_COLOURS: Record<Outcome, string> = {
  ok: 'text-ok',
  more: 'text-accent',
  warning: 'text-warning',
  error: 'text-error',
}
