import type { CardApplication } from './application.ts'
import { desfire } from './desfire/application.ts'
import type { ApplicationId } from './dialect.ts'
import { emv } from './emv/application.ts'
import { fido } from './fido/application.ts'
import { gp } from './gp/application.ts'
import { iso } from './iso/application.ts'
import { openpgp } from './openpgp/application.ts'
import { piv } from './piv/application.ts'
import { pkcs15 } from './pkcs15/application.ts'
import { sim } from './sim/application.ts'

/** In the order in which they are looked for. A SIM comes before other file systems, which it would pass for. */
export const APPLICATIONS: Readonly<Record<ApplicationId, CardApplication>> = {
  sim,
  iso,
  emv,
  pkcs15,
  piv,
  openpgp,
  fido,
  desfire,
  gp,
}
