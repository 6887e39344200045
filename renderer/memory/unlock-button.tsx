import { secretName } from '../../shared/memory/ultralight/protection.ts'
import { Button } from '../ui/button.tsx'
import { useHolder } from './bench.ts'
import { type Doc, showReading } from './store.ts'
import { lacksSecret } from './view.ts'

/** Leads to the password, if the tag is there and wants one. */
export function UnlockButton({ doc, look }: { doc: Doc; look?: 'link' }) {
  if (!useHolder(doc) || !lacksSecret(doc.base)) return null
  return (
    <Button look={look} onClick={showReading}>
      Enter the {secretName(doc.base)}…
    </Button>
  )
}
