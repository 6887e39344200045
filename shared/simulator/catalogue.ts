import { CardscopeError } from '../errors.ts'
import type { CardKind } from './card.ts'
import { CLASSIC_CARDS } from './cards/classic/cards.ts'
import { DESFIRE_CARDS } from './cards/desfire/cards.ts'
import { EMV_CARDS } from './cards/emv/cards.ts'
import { FELICA_CARDS } from './cards/felica/cards.ts'
import { FIDO_CARDS } from './cards/fido/cards.ts'
import { GP_CARDS } from './cards/gp/cards.ts'
import { ISO7816_CARDS } from './cards/iso7816.ts'
import { OPENPGP_CARDS } from './cards/openpgp/cards.ts'
import { PIV_CARDS } from './cards/piv/cards.ts'
import { PKCS15_CARDS } from './cards/pkcs15/cards.ts'
import { SIM_CARDS } from './cards/sim/cards.ts'
import { TYPE4_CARDS } from './cards/type4/cards.ts'
import { ULTRALIGHT_CARDS } from './cards/ultralight/cards.ts'
import type { ReaderModel } from './reader.ts'
import { acr38 } from './readers/acr38.ts'
import { acr122u } from './readers/acr122u.ts'
import { acr1251u, acr1251u206, acr1252u } from './readers/acr1251u.ts'
import { cloud2700r } from './readers/cloud2700r.ts'
import { maxxPrime } from './readers/maxx-prime.ts'
import { pinpad } from './readers/pinpad.ts'

export const READER_MODELS: readonly ReaderModel[] = [
  acr1251u,
  acr1251u206,
  acr1252u,
  acr122u,
  acr38,
  cloud2700r,
  maxxPrime,
  pinpad,
]
export const CARD_KINDS: readonly CardKind[] = [
  ...ISO7816_CARDS,
  ...CLASSIC_CARDS,
  ...ULTRALIGHT_CARDS,
  ...FELICA_CARDS,
  ...TYPE4_CARDS,
  ...DESFIRE_CARDS,
  ...EMV_CARDS,
  ...PIV_CARDS,
  ...OPENPGP_CARDS,
  ...PKCS15_CARDS,
  ...GP_CARDS,
  ...FIDO_CARDS,
  ...SIM_CARDS,
]

function named<T extends { name: string }>(list: readonly T[], what: string, name: string): T {
  const found = list.find((each) => each.name === name.toLowerCase())
  if (found) return found
  const choices = list.map((each) => each.name).join(', ')
  throw new CardscopeError('bad-request', `There is no simulated ${what} "${name}".`, `Choose from: ${choices}.`)
}

export const readerModel = (name: string): ReaderModel => named(READER_MODELS, 'reader', name)
export const cardKind = (name: string): CardKind => named(CARD_KINDS, 'card', name)
