import { useState } from 'react'
import { hexNumber } from '../../shared/hex.ts'
import type { ReaderInfo } from '../../shared/readers.ts'
import { count } from '../../shared/text.ts'
import { TextBox } from '../memory/dialogs/parts.tsx'
import { Button } from '../ui/button.tsx'
import { Dialog } from '../ui/dialog.tsx'
import { explore } from './run.ts'
import { closeDialog, deskOf } from './store.ts'

const EVERY_FILE = { from: 0, to: 0xffff }

function fileId(text: string): number | undefined {
  const digits = text.replace(/\s/g, '').replace(/^0x/i, '')
  return /^[\dA-F]{1,4}$/i.test(digits) ? Number.parseInt(digits, 16) : undefined
}

export function ScanDialog({ reader }: { reader: ReaderInfo }) {
  const start = deskOf(reader).reading?.scan ?? EVERY_FILE
  const [first, setFirst] = useState(hexNumber(start.from, 4))
  const [last, setLast] = useState(hexNumber(start.to, 4))
  const [from, to] = [fileId(first), fileId(last)]
  const isReadable = from !== undefined && to !== undefined
  const scan = isReadable && from <= to ? { from, to } : undefined
  const fault = isReadable ? 'The scan ends before it begins.' : 'An identifier is up to four hex digits, such as 2F00.'
  return (
    <Dialog firm title="Scan for files" onClose={closeDialog}>
      <form
        className="flex flex-col gap-3 text-sm"
        onSubmit={(event) => {
          event.preventDefault()
          if (!scan) return
          closeDialog()
          void explore(reader, { scan })
        }}
      >
        <p className="text-muted">
          Explores the card, and also tries to select each file identifier of a range, to find files that no directory
          lists. It changes nothing. A wide range can take many minutes; if you cancel it, what it has found stays.
        </p>
        <div className="grid grid-cols-2 gap-3 [&_input]:font-mono">
          <TextBox label="From, in hex" value={first} aria-invalid={from === undefined} onChange={setFirst} />
          <TextBox label="To, in hex" value={last} aria-invalid={!scan && from !== undefined} onChange={setLast} />
        </div>
        <p role="status" className={scan ? '' : 'text-error'}>
          {scan ? `It takes about ${count(scan.to - scan.from + 1, 'command')} in each directory.` : fault}
        </p>
        <div className="flex justify-end gap-2">
          <Button onClick={closeDialog}>Cancel</Button>
          <Button type="submit" look="primary" disabled={!scan}>
            Scan
          </Button>
        </div>
      </form>
    </Dialog>
  )
}
