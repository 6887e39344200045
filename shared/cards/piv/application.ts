import { toHex } from '../../hex.ts'
import type { CardApplication } from '../application.ts'
import { pivDialect } from './dialect.ts'
import { explorePiv } from './explore.ts'
import { PIV_FORMS } from './forms.ts'
import { PIV_AID, pivPins } from './pins.ts'

export const piv: CardApplication = {
  dialect: pivDialect,
  title: 'PIV',
  // Some cards name the application in their historical bytes.
  fitsAtr: (atr) => toHex(atr).includes(PIV_AID),
  async guess(probe) {
    await probe.open({ aid: PIV_AID, isGuess: true })
  },
  explore: explorePiv,
  forms: PIV_FORMS,
  pins: pivPins,
}
