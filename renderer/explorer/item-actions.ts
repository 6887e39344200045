import type { Source } from '../../shared/explore/types.ts'
import { isBitPattern } from '../../shared/field.ts'
import { spaced } from '../../shared/hex.ts'
import { visible } from '../../shared/text.ts'
import { liveEntry, showEntry } from '../log/show-entry.ts'
import type { Action } from '../palette/action.ts'
import { copy } from '../ui/clipboard.ts'
import { copyItems } from '../ui/copy-menu.tsx'
import type { MenuItem } from '../ui/menu.tsx'
import { notify } from '../ui/notices.tsx'
import { saveAttachment } from './export.ts'
import { ancestorsOf, type Item } from './items.ts'
import { shownDesk } from './store.ts'

/** A long file takes many commands, which stand together in the log. */
const MOST_SOURCES = 3

/** Bytes that are a part of a reply came by the commands of the node around them. */
export function sourcesOf(item: Item): Source[] {
  const { sources, hex } = item.node
  if (sources.length > 0 || !hex) return sources
  return ancestorsOf(item).findLast(({ node }) => node.sources.length > 0)?.node.sources ?? []
}

function isOfThisService(): boolean {
  const { job, reading } = shownDesk()
  return (job?.arriving ?? reading)?.insertion !== undefined
}

async function showSource({ entry, command }: Source): Promise<void> {
  if (isOfThisService() && (await showEntry(entry))) return
  const advice = `The command was ${spaced(command)}. Explore again to see it with its reply.`
  notify({ code: 'cancelled', message: 'That exchange is no longer in the log.', advice })
}

export function showExchange(item: Item): void {
  const last = sourcesOf(item).at(-1)
  if (last) void showSource(last)
}

function sourceActions(item: Item): Action[] {
  const all = sourcesOf(item)
  const some = all.length > MOST_SOURCES ? [...all.slice(0, MOST_SOURCES - 1), ...all.slice(-1)] : all
  return some.map((source) => {
    const place = all.length > 1 ? `exchange ${all.indexOf(source) + 1} of ${all.length}` : 'its exchange'
    const meaning = all.length > 1 && isOfThisService() && liveEntry(source.entry)?.meaning
    return { title: `Show ${place} in the log${meaning ? `: ${meaning}` : ''}`, run: () => showSource(source) }
  })
}

/** What can be done with an item's node, other than copying its values. */
export function nodeActions(item: Item): Action[] {
  const { attachment } = item.node
  const ofAttachment = attachment && [
    { title: `Save as ${attachment.name}`, run: () => saveAttachment(attachment) },
    { title: 'Copy as PEM', run: () => copy(attachment.text, attachment.name) },
  ]
  return [...(ofAttachment ?? []), ...sourceActions(item)]
}

/** For a few bits, the byte that holds them. */
function bytesOf({ node, field }: Item): string {
  if (!field) return node.hex ?? ''
  return isBitPattern(field.value) ? (node.hex ?? '').slice(field.offset * 2, field.offset * 2 + 2) : field.value
}

const wordsOf = ({ node, field }: Item) => visible(field ? (field.explanation ?? field.label) : node.label)

export function copyItem(item: Item): void {
  const hex = bytesOf(item)
  copy(hex ? spaced(hex) : wordsOf(item), hex ? 'the value' : 'the text')
}

export function menuOf(item: Item): MenuItem[] {
  const hex = bytesOf(item)
  const aid = !item.parent && item.application.aid
  return [
    ...nodeActions(item).map(({ title, run }) => ({ label: title, run })),
    { label: 'Copy the text', run: () => copy(wordsOf(item), 'the text') },
    ...(aid ? [{ label: 'Copy the AID', run: () => copy(aid, 'the AID') }] : []),
    ...(hex ? copyItems('the value', hex) : []),
  ]
}
