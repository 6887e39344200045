import type { CardApplication } from '../application.ts'
import { simDialect } from './dialect.ts'
import { exploreApplication, guessGsm, surveyUicc } from './explore.ts'
import { SIM_FORMS } from './forms.ts'
import { simPins } from './pins.ts'

export const sim: CardApplication = {
  dialect: simDialect,
  title: 'SIM and USIM',
  survey: surveyUicc,
  guess: guessGsm,
  selectP2: 0x04,
  explore: exploreApplication,
  forms: SIM_FORMS,
  pins: simPins,
}
