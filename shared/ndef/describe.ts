import { MASK, spaced, toHex } from '../hex.ts'
import { count } from '../text.ts'
import { ACTION_TITLES } from './poster.ts'
import {
  type Contact,
  type Handover,
  kindOf,
  type NdefRecord,
  type Poster,
  TNF,
  TNF_NAMES,
  type WifiCredential,
} from './record.ts'

/** As many bytes of a payload as a summary has room for. */
export const IN_BRIEF = 64

/** The kinds whose bytes stay hidden even where they cannot be read. */
const MAY_HOLD_A_KEY: Record<string, string> = { wifi: 'Wi-Fi', poster: 'Smart poster', handover: 'Handover' }

/** A record as the CLI's JSON has it. It is never masked. */
export function recordJson(record: NdefRecord) {
  const { tnf, type, id, payload, text, uri, poster, contact, wifi, app, handover } = record
  const members = { text, uri, poster, contact, wifi, app, handover }
  return { tnf, type, id: toHex(id) || undefined, payload: toHex(payload), ...members }
}

const inOneLine = (text: string) => text.trim().replace(/\s+/g, ' ')
const listed = (...parts: (string | undefined)[]) => parts.flatMap((part) => (part ? inOneLine(part) : [])).join(', ')

function posterLine({ uri, titles, action, type, size, icons }: Poster): string {
  const [title] = Object.values(titles)
  const extras = listed(
    action && ACTION_TITLES[action].toLowerCase(),
    type,
    size === undefined ? undefined : count(size, 'byte'),
    icons.length > 0 ? count(icons.length, 'icon') : undefined,
  )
  return listed(title, extras ? `${uri} (${extras})` : uri)
}

const contactLine = ({ name, organisation, phones, emails, urls }: Contact) =>
  listed(name, organisation, phones.join(', '), emails.join(', '), urls.join(', '))

// The mask has one length, so as not to give away the key's.
const wifiLine = ({ ssid, authentication, key }: WifiCredential, reveal: boolean) =>
  listed(ssid, authentication) + (key ? `, key ${reveal ? key : MASK.repeat(4)}` : '')

const handoverLine = ({ version, carriers }: Handover) =>
  listed(`version ${version}`, carriers.map((each) => `carrier "${each.reference}" ${each.powerState}`).join(', '))

function bytesLine(payload: Uint8Array, most: number): string {
  const shown = spaced(payload.subarray(0, most))
  return payload.length > most ? `${shown} … (${count(payload.length, 'byte')})` : shown
}

/** What kind of record it is, and what it holds. Only a text record keeps its line breaks. */
export function describeRecord(
  record: NdefRecord,
  reveal = false,
  mostBytes = Infinity,
): [kind: string, content: string] {
  const { tnf, type, payload, text, uri, poster, contact, wifi, app, handover, content } = record
  if (text !== undefined) return ['Text', text]
  if (poster) return ['Smart poster', posterLine(poster)]
  if (uri !== undefined) return [tnf === TNF.absoluteUri ? 'Absolute URI' : 'URI', uri]
  if (contact) return ['Contact', contactLine(contact)]
  if (app !== undefined) return ['Android app', app]
  if (handover) return [`Handover ${handover.role}`, handoverLine(handover)]
  if (wifi) return ['Wi-Fi', wifiLine(wifi, reveal)]
  const sensitive = MAY_HOLD_A_KEY[kindOf(record) ?? '']
  if (sensitive) return [sensitive, reveal ? bytesLine(payload, mostBytes) : count(payload.length, 'byte')]
  return [
    type || (TNF_NAMES[tnf] as string),
    content === undefined ? bytesLine(payload, mostBytes) : inOneLine(content),
  ]
}
