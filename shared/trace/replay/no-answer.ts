import { commandMeaning } from '../../apdu/instructions.ts'
import { commandSecrets } from '../../apdu/secrets.ts'
import { nameAid } from '../../cards/aids.ts'
import { escapeSecrets } from '../../control/carried-apdu.ts'
import type { Problem } from '../../errors.ts'
import { fromHex, spaced } from '../../hex.ts'
import { maskHex } from '../../mask.ts'
import type { TraceExchange } from '../types.ts'
import { secretsIn } from './delivery.ts'
import { cardCommand, MF, selectKind } from './files.ts'
import type { Place } from './selection.ts'
import type { Queue, Shelf } from './shelf.ts'
import { fits, isGetResponse } from './turns.ts'

const MOST_SHOWN_BYTES = 32
const HEADER_BYTES = 5
const MOST_PLACES = 3

type Asked = Pick<TraceExchange, 'kind' | 'command' | 'commandSecrets'>

export interface Question extends Asked {
  essence: string
  scopes: readonly string[]
  place: Place
}

function shown({ kind, command, commandSecrets: known = [] }: Asked, most = MOST_SHOWN_BYTES): string {
  const bytes = fromHex(command)
  const found = kind === 'apdu' ? commandSecrets(bytes) : escapeSecrets(bytes)
  const hex = maskHex(command, secretsIn(command, [...known, ...found]))
  const text = `${spaced(hex.slice(0, most * 2))}${bytes.length > most ? ' …' : ''}`
  if (kind !== 'apdu') return text || 'with no data'
  // The meaning may repeat bytes that only the recording knows to be secret.
  return hex === maskHex(command, found) ? `${text} (${commandMeaning(bytes)})` : text
}

/** Any data may be a script's secret, which only the session knows of; and this text goes into the log. */
const shownOfClient = (question: Question) =>
  shown(
    question,
    question.kind === 'apdu' && selectKind(cardCommand(question.command)) ? MOST_SHOWN_BYTES : HEADER_BYTES,
  )

function placeText({ application, directory, file, isSecret }: Place): string {
  if (isSecret) return 'in an application or a file whose name is secret'
  const name = application && /^[0-9A-F]+$/.test(application) ? nameAid(fromHex(application)) : undefined
  const path =
    file || directory.length > 1 || (application && directory[0] === MF) ? [...directory, file ?? []].flat() : []
  const own = application
    ? `in the application ${application}${name ? ` (${name})` : ''}`
    : 'in the default application'
  return `${own}${path.length > 0 ? `, at ${path.join('/')}` : ''}`
}

function commonStart(a: string, b: string): number {
  let length = 0
  while (length < a.length && fits(a.charAt(length), b.charAt(length))) length++
  return length
}

function adviceFor(question: Question, shelf: Shelf): string {
  const { kind, command, essence, scopes } = question
  if (kind === 'apdu' && isGetResponse(command))
    return 'The recording holds no more of the reply to the command before it.'
  const places = new Set<string>()
  let nearest: { queue: Queue; score: number } | undefined
  for (const queue of shelf.queues()) {
    if (queue.turns[0].wire[0].kind !== kind) continue
    const isHere = scopes.includes(queue.scope)
    if (!isHere && places.size < MOST_PLACES && fits(queue.essence, essence)) places.add(placeText(queue.place))
    // The same instruction here goes before a likelier command elsewhere.
    const same = commonStart(queue.essence, essence)
    const score = same + (isHere ? (same >= 4 ? essence.length : 0.5) : 0)
    if (score > (nearest?.score ?? -1)) nearest = { queue, score }
  }
  const here = placeText(question.place)
  if (places.delete(here) && places.size === 0) return 'It was answered only after other commands, such as another key.'
  if (places.size > 0) return `It was answered ${[...places].join('; and ')}. Select that first.`
  if (!nearest)
    return `The recording holds no ${kind === 'apdu' ? 'command to the card' : 'such command to the reader'}.`
  const { scope, place, turns } = nearest.queue
  const [recorded] = turns[0].wire
  const where = scopes.includes(scope) || kind !== 'apdu' ? '' : `, ${placeText(place)}`
  const hasOtherData = commonStart(recorded.command, command) >= 8 && !fits(nearest.queue.essence, essence)
  return `The nearest recorded command${hasOtherData ? ' has other data:' : ' is'} ${shown(recorded)}${where}.`
}

/** Says which command has no answer and where, and what the recording has instead. */
export function noAnswer(question: Question, shelf: Shelf): Problem {
  const isApdu = question.kind === 'apdu'
  const asked = shownOfClient(question)
  return {
    // Reader control would take "unsupported" for a driver's refusal, and put its own words in place of these.
    code: isApdu ? 'unsupported' : 'no-status-word',
    message: `The recording has no answer to ${isApdu ? `${asked} ${placeText(question.place)}` : `the reader command ${asked}`}.`,
    advice: adviceFor(question, shelf),
  }
}
