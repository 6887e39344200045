import { type ReactNode, useMemo } from 'react'
import { decodeAtr } from '../../shared/atr/decode.ts'
import { fromHex } from '../../shared/hex.ts'
import { showDialog, useApp } from '../app/store.ts'
import { Button } from '../ui/button.tsx'
import { ByteStrip } from '../ui/byte-strip.tsx'
import { CopyMenu } from '../ui/copy-menu.tsx'
import { Warnings } from '../ui/warnings.tsx'
import { useListedNames } from './identity.ts'

export function Fact({ label, children }: { label: string; children: ReactNode }) {
  return (
    <div className="grid grid-cols-[9.5rem_1fr] items-baseline gap-x-2 border-t py-1 text-sm">
      <dt className="text-muted">{label}</dt>
      <dd className="min-w-0 wrap-anywhere">{children}</dd>
    </div>
  )
}

function Names({ atr, identified }: { atr: string; identified: string[] }) {
  const listed = useListedNames(atr)
  const hasList = useApp((state) => state.atrList.size > 0)
  const lines = (names: string[]) => names.map((name) => <p key={name}>{name}</p>)
  return (
    <>
      {(identified.length > 0 || listed.length === 0) && (
        <Fact label="Identified as">
          {lines(identified)}
          {identified.length === 0 && 'Not known. '}
          {identified.length === 0 && !hasList && (
            <Button look="link" onClick={() => showDialog('settings')}>
              Add a list of ATRs
            </Button>
          )}
        </Fact>
      )}
      {listed.length > 0 && (
        <Fact label="In your ATR list">
          {lines(listed.slice(0, 3))}
          {listed.length > 3 && (
            <details>
              <summary className="cursor-pointer text-accent">{listed.length - 3} more</summary>
              {lines(listed.slice(3))}
            </details>
          )}
        </Fact>
      )}
    </>
  )
}

/** An ATR at a glance. `children` are further facts about the card. */
export function AtrView({ atr, children }: { atr: string; children?: ReactNode }) {
  const { fields, warnings, identified, summary } = useMemo(() => decodeAtr(fromHex(atr)), [atr])
  return (
    <div className="flex flex-col gap-3">
      <div>
        <div className="mb-1 flex items-center gap-1">
          <h3 className="caption">Answer to reset</h3>
          <CopyMenu what="the ATR" hex={atr} />
        </div>
        <ByteStrip label="Bytes of the ATR" fields={fields} />
      </div>
      <Warnings warnings={warnings} />
      <dl>
        <Names atr={atr} identified={identified} />
        {children}
        {summary.map(({ label, value, isDefault }) => (
          <Fact key={label} label={label}>
            {value} {isDefault && <span className="ml-1 text-xs text-muted">by default</span>}
          </Fact>
        ))}
      </dl>
    </div>
  )
}
