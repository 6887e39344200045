import { useEffect, useState } from 'react'
import { CHIP_IDS, CHIPS } from '../../../shared/memory/chips.ts'
import type { BackupInfo } from '../../../shared/memory/reports.ts'
import { call } from '../../bridge/client.ts'
import { Callout } from '../../ui/callout.tsx'
import { openBackup } from '../files.ts'
import { closeDialog } from '../store.ts'
import { Sheet, useFailure } from './parts.tsx'

/** A backup's name has its time, its chip and its UID. */
function cardIn(name: string): { chip: string; uid?: string } {
  const [, id, uid] = /Z-(.+)-(?:([0-9A-F]+)|no-uid)\.cardscope$/.exec(name) ?? []
  const chip = CHIP_IDS.find((each) => each === id)
  return { chip: chip ? CHIPS[chip].title : name, uid }
}

export function BackupsDialog() {
  const [backups, setBackups] = useState<BackupInfo[]>()
  const [failure, guarded] = useFailure()
  useEffect(() => void guarded(async () => setBackups(await call('backups.list', {}))), [guarded])
  return (
    <Sheet title="Open a backup" pinned={failure && <Callout tone="error" {...failure} />}>
      <p className="text-muted">
        Before each write, Cardscope saves the card as it was.{' '}
        {backups?.length === 0 ? 'There is no backup yet.' : 'Open a backup to compare it, or to write it back.'}
      </p>
      <ul aria-label="Backups">
        {backups?.map(({ name, path, time }) => (
          <li key={name}>
            <button
              type="button"
              title={path}
              onClick={() => guarded(() => openBackup(name).then(closeDialog))}
              className="flex h-7 w-full items-center gap-3 rounded-md px-2 text-left hover:bg-hover"
            >
              <span className="tabular-nums">{new Date(time).toLocaleString()}</span>{' '}
              <span className="flex-1 truncate">{cardIn(name).chip}</span>{' '}
              <span className="font-mono text-muted">{cardIn(name).uid}</span>
            </button>
          </li>
        ))}
      </ul>
    </Sheet>
  )
}
