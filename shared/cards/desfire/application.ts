import { equal } from '../../bytes.ts'
import type { CardApplication } from '../application.ts'
import { desfireDialect } from './dialect.ts'
import { surveyDesfire } from './explore.ts'
import { DESFIRE_FORMS } from './forms.ts'

/** What a reader makes of the ATS that a DESFire leaves the factory with. */
const ATR = [0x3b, 0x81, 0x80, 0x01, 0x80, 0x80]

export const desfire: CardApplication = {
  dialect: desfireDialect,
  title: 'MIFARE DESFire',
  fitsAtr: (atr) => equal(atr, ATR),
  survey: surveyDesfire,
  forms: DESFIRE_FORMS,
}
