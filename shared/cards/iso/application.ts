import type { CardApplication } from '../application.ts'
import type { PinSpec } from '../pins.ts'
import { isoDialect } from './dialect.ts'
import { exploreFiles } from './explore.ts'
import { ISO_FORMS } from './forms.ts'
import { scanMaster, survey } from './survey.ts'

/** F0, then "CARDSCOPE". */
const DEMO_AID = 'F04341524453434F5045'

const DEMO_PIN: PinSpec = {
  id: 'pin',
  label: 'PIN',
  select: [`00A4040C0A${DEMO_AID}`],
  cla: 0,
  reference: 0x01,
  format: 'ascii',
  min: 4,
  max: 8,
  isNumeric: true,
}

export const iso: CardApplication = {
  dialect: isoDialect,
  title: 'ISO 7816-4 file system',
  survey,
  guess: scanMaster,
  explore: exploreFiles,
  forms: ISO_FORMS,
  // The standard fixes neither a PIN's reference nor its format, and a wrong guess would use up a try.
  pins: (aid) => (aid === DEMO_AID ? [DEMO_PIN] : []),
}
