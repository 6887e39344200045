import { toHex } from '../../hex.ts'
import type { CardApplication } from '../application.ts'
import { openpgpDialect } from './dialect.ts'
import { exploreOpenPgp } from './explore.ts'
import { OPENPGP_FORMS } from './forms.ts'
import { OPENPGP_AID, openpgpPins } from './pins.ts'

/** The historical bytes that the specification lays out: service data, capabilities, a life cycle and 9000. */
const HISTORICAL = /0031..73.{8}9000..$/

export const openpgp: CardApplication = {
  dialect: openpgpDialect,
  title: 'OpenPGP',
  fitsAtr: (atr) => HISTORICAL.test(toHex(atr)),
  async guess(probe) {
    await probe.open({ aid: OPENPGP_AID, isGuess: true })
  },
  explore: exploreOpenPgp,
  forms: OPENPGP_FORMS,
  pins: openpgpPins,
}
