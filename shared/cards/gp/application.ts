import type { CardApplication } from '../application.ts'
import { gpDialect } from './dialect.ts'
import { exploreDomain } from './explore.ts'
import { GP_FORMS } from './forms.ts'

/** The default application, which the dialect knows for a security domain by its FCI; then GlobalPlatform's and Visa's. */
const CANDIDATES = ['', 'A0000001510000', 'A000000003000000']

export const gp: CardApplication = {
  dialect: gpDialect,
  title: 'GlobalPlatform security domain',
  async guess(probe) {
    for (const aid of CANDIDATES) if (!probe.has('gp')) await probe.open({ aid, isGuess: true })
  },
  explore: exploreDomain,
  forms: GP_FORMS,
}
