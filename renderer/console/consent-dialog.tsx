import { Button } from '../ui/button.tsx'
import { Callout } from '../ui/callout.tsx'
import { Dialog } from '../ui/dialog.tsx'
import { answerConsent, useConsole } from './store.ts'

export function ConsentDialog() {
  const outgoing = useConsole((state) => state.awaitingConsent)
  if (!outgoing) return null
  const { hazard, reader } = outgoing
  const title = hazard.level === 'ruin' ? 'This command would ruin the card' : 'This command cannot be undone'
  return (
    <Dialog title={title} onClose={() => answerConsent(false)}>
      <Callout tone="warning" message={hazard.message} advice={`It would go to the card in ${reader.name}.`} />
      {/* The safe choice comes first, so it has the focus. */}
      <div className="mt-4 flex justify-end gap-2">
        <Button onClick={() => answerConsent(false)}>Do not send</Button>
        <Button look="danger" onClick={() => answerConsent(true)}>
          Send anyway
        </Button>
      </div>
    </Dialog>
  )
}
