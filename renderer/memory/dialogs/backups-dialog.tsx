import { useEffect, useState } from 'react'
import type { BackupInfo } from '../../../shared/memory/reports.ts'
import { call } from '../../bridge/client.ts'
import { Callout } from '../../ui/callout.tsx'
import { openBackup } from '../files.ts'
import { closeDialog } from '../store.ts'
import { Sheet, useFailure } from './parts.tsx'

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
              <span className="flex-1 truncate">{name}</span>{' '}
              <span className="text-muted">{new Date(time).toLocaleString()}</span>
            </button>
          </li>
        ))}
      </ul>
    </Sheet>
  )
}
