import { useEffect } from 'react'
import { isContactless } from '../../shared/atr/contactless.ts'
import { hasNoProcessor } from '../../shared/explore/no-processor.ts'
import { fromHex, spaced } from '../../shared/hex.ts'
import { explore } from '../explorer/run.ts'
import { inspect } from '../inspector/store.ts'
import { cardSubject } from '../inspector/subjects.ts'
import { readAndShow } from '../memory/actions.ts'
import { isStandInAtr } from '../readers/names.ts'
import { useSelectedReader } from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { Callout } from '../ui/callout.tsx'
import { CopyMenu } from '../ui/copy-menu.tsx'
import { AtrView, Fact } from './atr-view.tsx'
import { useIdentity } from './identity.ts'
import { NoCard } from './no-card.tsx'

function HexFact({ label, hex }: { label: string; hex: string }) {
  return (
    <Fact label={label}>
      <span className="flex items-start gap-1 *:last:-my-0.75">
        <span className="font-mono">{spaced(hex)}</span>
        <CopyMenu what={`the ${label}`} hex={hex} />
      </span>
    </Fact>
  )
}

export function CardTab() {
  const reader = useSelectedReader()
  const { uid, ats, problem } = useIdentity(reader) ?? {}
  const atr = reader?.card?.atr
  const name = reader?.name
  useEffect(() => inspect(atr ? cardSubject('Card', name, atr, ats) : null), [atr, ats, name])

  if (!atr) return <NoCard reader={reader} />
  return (
    <div className="px-4 py-2.5">
      {isStandInAtr(atr) && (
        <Callout
          tone="note"
          message="The log tells no ATR. This stand-in says nothing about the real card."
          className="mb-2"
        />
      )}
      <AtrView atr={atr}>
        {uid && <HexFact label="UID" hex={uid} />}
        {ats && <HexFact label="ATS" hex={ats} />}
        {problem && <Fact label="UID">Could not be read. {problem.message}</Fact>}
        {reader && !hasNoProcessor(fromHex(atr)) && (
          <Fact label="Applications">
            <Button look="link" onClick={() => explore(reader)}>
              Find and read them, in the Explorer tab
            </Button>
          </Fact>
        )}
        {reader && isContactless(fromHex(atr)) && (
          <Fact label="Memory">
            <Button look="link" onClick={() => readAndShow(reader)}>
              Read it as a tag, in the Memory tab
            </Button>
          </Fact>
        )}
      </AtrView>
    </div>
  )
}
