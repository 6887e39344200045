import {
  PAGE_BYTES,
  ULTRALIGHT_C,
  ULTRALIGHT_IDS,
  ULTRALIGHT_MODELS,
  type UltralightModel,
} from '../memory/ultralight/models.ts'
import { caution, gravest, type Hazard, irreversible, softened } from './hazard.ts'

interface Page {
  holds: string
  isSecret?: boolean
  /** Its bits are only ever set, so a write that sets none changes nothing. */
  isOneWay?: boolean
  /** What these bytes would cost for good. */
  loss?: (data: Uint8Array) => string | false
}

const oneWay = (holds: string, start: number, end: number): Page => ({
  holds,
  isOneWay: true,
  loss: (data) => data.subarray(start, end).some(Boolean) && 'a bit set there can never be cleared',
})

const UID: Page = { holds: 'the UID' }
const KEY: Page = { holds: 'part of the key', isSecret: true }

/** The same on every chip of the family. */
const FIRST_PAGES = [UID, UID, oneWay('lock bits', 2, 4), oneWay('one-time programmable bits', 0, 4)]

/** AUTH0 is the first protected page; one past the end protects nothing. */
const protection = (index: number, { pages }: UltralightModel, secret: string): Page => ({
  holds: 'configuration',
  loss: ({ [index]: first = pages }) => first < pages && `from page ${first} on, the tag will need its ${secret}`,
})

const ACCESS_BITS: [mask: number, loss: string][] = [
  [0x40, 'CFGLCK locks it for good'],
  [0x07, 'with AUTHLIM, too many wrong passwords shut the protected pages for good'],
  [0x80, 'with PROT, even reading the protected pages will need the password'],
]

const ACCESS: Page = {
  holds: 'configuration',
  loss: ([access = 0]) => ACCESS_BITS.flatMap(([mask, loss]) => (access & mask ? loss : [])).join('; '),
}

/** What follows the user's pages. */
function lastPage(model: UltralightModel, page: number): Page | undefined {
  const { lockPage, configPage, pages } = model
  if (page === lockPage) return oneWay('lock bits', 0, configPage ? 3 : 2)
  if (configPage) {
    const password = { holds: 'the password', isSecret: true }
    const acknowledgement = { holds: "the password's acknowledgement", isSecret: true }
    return [protection(3, model, 'password'), ACCESS, password, acknowledgement][page - configPage]
  }
  // Only the Ultralight C is left with such pages.
  if (page >= pages) return undefined
  if (page === ULTRALIGHT_C.counter) {
    return { holds: 'a counter', isOneWay: true, loss: ([low, high]) => Boolean(low || high) && 'it never counts down' }
  }
  if (page === ULTRALIGHT_C.auth0) return protection(0, model, 'key')
  if (page === ULTRALIGHT_C.auth1) return { holds: 'configuration' }
  return page >= ULTRALIGHT_C.key ? KEY : undefined
}

const MODELS: UltralightModel[] = ULTRALIGHT_IDS.map((id) => ULTRALIGHT_MODELS[id])

/** Whether some chip keeps a password, its acknowledgement or a key there. */
export const isSecretPage = (page: number): boolean => MODELS.some((model) => lastPage(model, page)?.isSecret)

function hazardIn(role: Page | undefined, page: number, data: Uint8Array): Hazard | undefined {
  const loss = role?.loss?.(data)
  if (loss) return irreversible(`Page ${page} holds ${role?.holds}: ${loss}.`)
  if (!role || role.isOneWay) return undefined
  return caution(`Page ${page} holds ${role.holds}${role.isSecret ? ', which cannot be read back' : ''}.`)
}

function hazardOnSomeChip(page: number, data: Uint8Array): Hazard | undefined {
  const chips = new Map<string, string[]>()
  for (const model of MODELS) {
    const role = lastPage(model, page)
    if (role && hazardIn(role, page, data)) chips.set(role.holds, [...(chips.get(role.holds) ?? []), model.title])
  }
  if (chips.size === 0) return undefined
  const uses = [...chips].map(([holds, titles]) => `${holds} on ${titles.join(' and ')}`).join('; ')
  return caution(`Page ${page} holds ${uses}. On such a chip, a wrong value can shut pages for good.`)
}

function pageHazard(page: number, data: Uint8Array, model?: UltralightModel): Hazard | undefined {
  if (page < FIRST_PAGES.length) return hazardIn(FIRST_PAGES[page], page, data)
  return model ? hazardIn(lastPage(model, page), page, data) : hazardOnSomeChip(page, data)
}

/** Of more than four bytes, some readers write only the first page, and others all. */
export function ultralightHazard(first: number, data: Uint8Array, model?: UltralightModel): Hazard | undefined {
  const hazards = Array.from({ length: Math.ceil(data.length / PAGE_BYTES) }, (_, index) => {
    const hazard = pageHazard(first + index, data.subarray(index * PAGE_BYTES, (index + 1) * PAGE_BYTES), model)
    return index === 0 || model ? hazard : softened(hazard)
  })
  return gravest(hazards)
}
