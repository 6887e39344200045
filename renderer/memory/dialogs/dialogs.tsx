import { docWith, useMemory } from '../store.ts'
import { BackupsDialog } from './backups-dialog.tsx'
import { ExportDialog } from './export-dialog.tsx'
import { KeysDialog } from './keys-dialog.tsx'
import { ProtectDialog } from './protect-dialog.tsx'
import { ReadingDialog } from './reading-dialog.tsx'
import { RecordDialog } from './record-dialog.tsx'
import { ReportDialog } from './report-dialog.tsx'
import { ReviewDialog } from './review-dialog.tsx'
import { TakeDialog } from './take-dialog.tsx'
import { TrailerDialog } from './trailer-dialog.tsx'
import { ValueDialog } from './value-dialog.tsx'

export function MemoryDialogs() {
  const state = useMemory()
  const { dialog } = state
  if (dialog?.kind === 'keys') return <KeysDialog />
  if (dialog?.kind === 'backups') return <BackupsDialog />
  if (dialog?.kind === 'reading') return <ReadingDialog />
  const doc = dialog && docWith(dialog.id, state)
  if (!dialog || !doc) return null
  if (dialog.kind === 'review') return <ReviewDialog key={doc.id} doc={doc} source={dialog.source} />
  if (dialog.kind === 'report') return <ReportDialog doc={doc} report={dialog.report} />
  if (dialog.kind === 'trailer') return <TrailerDialog doc={doc} sector={dialog.sector} />
  if (dialog.kind === 'protect') return <ProtectDialog doc={doc} />
  if (dialog.kind === 'value') return <ValueDialog doc={doc} block={dialog.block} />
  if (dialog.kind === 'record') return <RecordDialog doc={doc} index={dialog.index} />
  return dialog.kind === 'export' ? <ExportDialog doc={doc} /> : <TakeDialog doc={doc} />
}
