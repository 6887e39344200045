import { exploreCard } from '../../service/explore/job.ts'
import type { Attachment, Task } from '../../service/managed-reader.ts'
import type { ReaderManager } from '../../service/manager.ts'
import type { PinSpec } from '../../shared/cards/pins.ts'
import { pinsOf } from '../../shared/cards/pins-of.ts'
import { CardscopeError } from '../../shared/errors.ts'
import type { ExploredApplication } from '../../shared/explore/types.ts'
import type { ConnectOptions, ReaderInfo } from '../../shared/readers.ts'

/** A card that a command has to itself. */
export interface HeldCard {
  manager: ReaderManager
  reader: ReaderInfo
  attachment: Attachment
  connection: ConnectOptions
}

/** The task reaches no card but the one that the command began with. */
export function onHeldCard<T>({ manager, reader, attachment }: HeldCard, task: Task<T>): Promise<T> {
  manager.cardSeen(reader, reader.card?.insertion ?? null)
  return attachment.run(task)
}

export interface NamedPin {
  /** As "piv.pin". A second application of the same kind gives "emv-2.pin". */
  name: string
  owner: ExploredApplication
  spec: PinSpec
}

function namedPins(applications: readonly ExploredApplication[]): NamedPin[] {
  const owners = applications.filter((each) => pinsOf(each).length > 0)
  return owners.flatMap((owner, index) => {
    const earlier = owners.slice(0, index).filter(({ application }) => application === owner.application).length
    const prefix = `${owner.application ?? 'card'}${earlier > 0 ? `-${earlier + 1}` : ''}`
    return pinsOf(owner).map((spec) => ({ name: `${prefix}.${spec.id}`, owner, spec }))
  })
}

/** PKCS#15 lists them in its files, and a UICC's application says which it has and which are disabled. */
const tellsItsPins = ({ application, aid }: ExploredApplication) =>
  application === 'pkcs15' || (application === 'sim' && aid !== null)

/** Connects, and finds the card's PINs. It reads the applications only if it must. */
export async function findPins(card: HeldCard): Promise<NamedPin[]> {
  const { manager, reader, connection } = card
  async function explore(isShallow: boolean) {
    const job = { reader, connection, isShallow, log: manager.log }
    const { applications, problem } = await onHeldCard(card, (session) => exploreCard(session, job))
    if (problem) throw CardscopeError.from(problem)
    return applications
  }
  const found = await explore(true)
  return namedPins(found.some(tellsItsPins) ? await explore(false) : found)
}

/** Either half of a name will do where only one PIN has it. The name is not repeated: it may be a PIN, given by mistake. */
export function pinNamed(pins: readonly NamedPin[], text?: string): NamedPin {
  if (pins.length === 0) throw new CardscopeError('refused', 'Cardscope knows no PIN on this card.')
  const wanted = text?.toLowerCase()
  const fitting = pins.filter(({ name }) => wanted === undefined || [name, ...name.split('.')].includes(wanted))
  const [pin, another] = fitting
  if (pin && !another) return pin
  const names = (pin ? fitting : pins).map(({ name }) => name).join(', ')
  const message = pin ? 'The card has several PINs.' : 'The card has no PIN of that name.'
  throw new CardscopeError('bad-request', message, `Name one of these: ${names}.`)
}
