import { ArrowDown, ArrowUp, Lock, Nfc, Pencil, Plus, Trash2 } from 'lucide-react'
import { useEffect } from 'react'
import { toHex } from '../../shared/hex.ts'
import { familyOf } from '../../shared/memory/dump.ts'
import { formatted, isStartUnread, withMessage } from '../../shared/memory/ndef.ts'
import { lacksNdefApplication } from '../../shared/memory/type4/index.ts'
import { decodeNdef } from '../../shared/ndef/decode.ts'
import { describeRecord, IN_BRIEF } from '../../shared/ndef/describe.ts'
import { encodeMessage } from '../../shared/ndef/encode.ts'
import type { NdefRecord } from '../../shared/ndef/record.ts'
import { count, grouped, visible } from '../../shared/text.ts'
import { useApp } from '../app/store.ts'
import { inspect } from '../inspector/store.ts'
import { section } from '../inspector/subjects.ts'
import { Badge } from '../ui/badge.tsx'
import { Button } from '../ui/button.tsx'
import { EmptyState } from '../ui/empty-state.tsx'
import { Meter } from '../ui/meter.tsx'
import { attempt } from '../ui/notices.tsx'
import { Warnings } from '../ui/warnings.tsx'
import { useHolder } from './bench.ts'
import { addNdefApplication } from './card.ts'
import { tryEdit } from './draft.ts'
import { type Doc, openDialog, showKeys } from './store.ts'
import { UnlockButton } from './unlock-button.tsx'
import { viewOf } from './view.ts'

const MOST_RECORDS_SHOWN = 200

const setRecords = (doc: Doc, records: NdefRecord[]) =>
  tryEdit(doc, (draft) => withMessage(draft, encodeMessage(records)), true)

function RecordItem({ doc, record, index }: { doc: Doc; record: NdefRecord; index: number }) {
  const reveal = useApp((state) => state.reveal)
  const { place, records } = viewOf(doc.draft).ndef
  const [kind, content] = describeRecord(record, reveal, IN_BRIEF)
  const last = (records?.length ?? 0) - 1
  const others = () => (records ?? []).toSpliced(index, 1)
  const name = `record ${index + 1}`
  const move = (to: number) => to >= 0 && to <= last && setRecords(doc, others().toSpliced(to, 0, record))
  return (
    <li className="flex items-start gap-2 rounded-md border py-1 pr-1 pl-2.5">
      <div className="min-w-0 flex-1 wrap-anywhere">
        <p className="text-xs leading-5 font-medium text-muted">{visible(kind)}</p>
        <p className="line-clamp-6 whitespace-pre-wrap">{content.split(/\r?\n/).map(visible).join('\n')}</p>
      </div>
      {!place?.isReadOnly && (
        <span className="flex text-muted">
          <Button
            look="quiet"
            icon={Pencil}
            title={`Edit ${name}`}
            onClick={() => openDialog(doc, { kind: 'record', index })}
          />
          <Button
            look="quiet"
            icon={ArrowUp}
            title={`Move ${name} up`}
            aria-disabled={index === 0}
            onClick={() => move(index - 1)}
          />
          <Button
            look="quiet"
            icon={ArrowDown}
            title={`Move ${name} down`}
            aria-disabled={index === last}
            onClick={() => move(index + 1)}
          />
          <Button look="quiet" icon={Trash2} title={`Remove ${name}`} onClick={() => setRecords(doc, others())} />
        </span>
      )}
    </li>
  )
}

function Unformatted({ doc }: { doc: Doc }) {
  const reader = useHolder(doc)
  const needsCard = lacksNdefApplication(doc.draft)
  const text = needsCard
    ? 'A MIFARE DESFire can be given an NDEF application while it is on the reader.'
    : 'Formatting makes room for a message, and erases data in its way. Nothing is written until you have reviewed it.'
  const format = () => (needsCard ? reader && attempt(addNdefApplication(doc, reader)) : tryEdit(doc, formatted, true))
  return (
    <EmptyState icon={Nfc} title="Not formatted for NDEF" text={text}>
      <Button disabled={needsCard && !reader} onClick={format}>
        {needsCard ? 'Format for NDEF…' : 'Format for NDEF'}
      </Button>
    </EmptyState>
  )
}

function Unread({ doc }: { doc: Doc }) {
  const isClassic = familyOf(doc.base) === 'classic'
  const cause = isClassic ? 'sectors that have not been opened' : 'a part of the tag that has not been read'
  return (
    <EmptyState icon={Lock} title="The NDEF area is not known" text={`If there is a message, it lies in ${cause}.`}>
      {isClassic && doc.reader && <Button onClick={showKeys}>Add keys…</Button>}
      <UnlockButton doc={doc} />
    </EmptyState>
  )
}

export function NdefView({ doc }: { doc: Doc }) {
  const { ndef, rows } = viewOf(doc.draft)
  const { place, bytes, records, warnings, isPartial } = ndef
  useEffect(() => {
    if (!bytes?.length) return inspect(null)
    inspect({ title: 'NDEF', note: doc.name, sections: [section('Message', toHex(bytes), decodeNdef)] })
  }, [bytes, doc.name])
  const isShut = isStartUnread(doc.draft.image, rows)
  if (isPartial || (!place && isShut)) return <Unread doc={doc} />
  if (!place) return <Unformatted doc={doc} />

  // A message that cannot be read must be erased on purpose, and not by adding to it.
  const isUnreadable = !records && Boolean(place.message || place.fault)
  const used = place.message?.length ?? 0
  return (
    <div className="flex min-h-full flex-col gap-2 px-3.5 py-2">
      <div className="flex items-center gap-2 text-sm">
        <Meter role="meter" label="Room used" fraction={used / (place.capacity || 1)} />
        <span className="flex-1 truncate text-muted">
          {grouped(used)} of {count(place.capacity, 'byte')}
        </span>
        {place.isReadOnly ? (
          <Badge>Read-only</Badge>
        ) : (
          <>
            <Button disabled={used === 0 && !isUnreadable} onClick={() => setRecords(doc, [])}>
              Erase
            </Button>
            <Button icon={Plus} disabled={isUnreadable} onClick={() => openDialog(doc, { kind: 'record' })}>
              Add a record…
            </Button>
          </>
        )}
      </div>
      <Warnings warnings={warnings} />
      {records?.length ? (
        <ol aria-label="Records" className="flex flex-col gap-1.5">
          {records.slice(0, MOST_RECORDS_SHOWN).map((record, index) => (
            <RecordItem key={index} doc={doc} record={record} index={index} />
          ))}
          {records.length > MOST_RECORDS_SHOWN && (
            <li className="text-muted">The inspector has the other {grouped(records.length - MOST_RECORDS_SHOWN)}.</li>
          )}
        </ol>
      ) : (
        <div className="grid flex-1">
          {isUnreadable ? (
            <EmptyState title="The message cannot be read" text="Mend it in the map, or erase it." />
          ) : (
            <EmptyState
              title="The tag holds no record"
              text={
                place.isReadOnly ? 'It is marked as read-only.' : 'Add a link, a text, a contact or a Wi-Fi network.'
              }
            />
          )}
        </div>
      )}
    </div>
  )
}
