import { Eye, EyeOff } from 'lucide-react'
import { useState } from 'react'
import { scanHex, spaced, toHex } from '../../../shared/hex.ts'
import { byteCount, type Image, isKnown } from '../../../shared/memory/image.ts'
import { count } from '../../../shared/text.ts'
import { useApp } from '../../app/store.ts'
import { Button } from '../../ui/button.tsx'
import { TextBox } from './parts.tsx'

/** Nothing unless the text has as many bytes as `held`. Unknown bytes may stay so. */
function hexIn(text: string, held: Image): Image | undefined {
  const { bytes, error } = scanHex(text)
  if (error) return undefined
  if (bytes.length === 0 && !isKnown(held)) return held
  return bytes.length === byteCount(held) ? toHex(bytes) : undefined
}

/** A box for bytes that take the place of `held`. Spread `props` on a `TextBox`. */
export function useHexBox(label: string, held: Image) {
  const [value, onChange] = useState(isKnown(held) ? spaced(held) : '')
  const hex = hexIn(value, held)
  const placeholder = isKnown(held) ? undefined : 'Not known'
  return {
    hex,
    fault: hex ? undefined : `${label}: give ${count(byteCount(held), 'byte')} in hex.`,
    props: { label, value, onChange, placeholder, 'aria-invalid': !hex, className: 'font-mono' },
  }
}

/** The same for a key. A slip would shut the card for good, so a new one is either seen or typed twice. */
export function useNewSecret(label: string, held: Image) {
  const reveal = useApp((state) => state.reveal)
  const { hex, fault, props } = useHexBox(label, held)
  const [again, setAgain] = useState('')
  const [isShown, setShown] = useState(false)
  const needsRepeat = !reveal && !isShown && hex !== held
  const isUnconfirmed = needsRepeat && hexIn(again, held) !== hex
  const box = (
    <div className="grid grid-cols-[1fr_auto] content-start items-end gap-y-1.5">
      <TextBox {...props} isSecret={!isShown} />
      <Button
        look="quiet"
        icon={isShown ? Eye : EyeOff}
        title={`Show what is typed as ${label}`}
        aria-pressed={isShown}
        className={`mb-0.5 ml-0.5 text-muted ${reveal ? 'invisible' : ''}`}
        onClick={() => setShown(!isShown)}
      />
      {needsRepeat && (
        <TextBox
          isSecret
          label={`${label} again`}
          value={again}
          aria-invalid={isUnconfirmed}
          className="font-mono"
          onChange={setAgain}
        />
      )}
    </div>
  )
  return { hex, box, fault: fault ?? (isUnconfirmed ? `${label}: type the same again, or show it.` : undefined) }
}
