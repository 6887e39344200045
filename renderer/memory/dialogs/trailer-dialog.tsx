import { useState } from 'react'
import { fromHex, scanHex, spaced, toHex } from '../../../shared/hex.ts'
import {
  type Conditions,
  conditionBits,
  dataWords,
  decodeAccess,
  encodeAccess,
  FACTORY_CONDITIONS,
  KEY_WORDS,
  trailerRights,
  trailerWords,
} from '../../../shared/memory/classic/access.ts'
import { dataBlocks, groupOf, TRAILER, trailerSpan } from '../../../shared/memory/classic/geometry.ts'
import { CONTRADICTION } from '../../../shared/memory/classic/parts.ts'
import { permanentEffects } from '../../../shared/memory/classic/review.ts'
import { hexAt, isKnown, patched } from '../../../shared/memory/image.ts'
import { numbered, range } from '../../../shared/numbers.ts'
import { count } from '../../../shared/text.ts'
import { Button } from '../../ui/button.tsx'
import { Callout } from '../../ui/callout.tsx'
import { edit } from '../draft.ts'
import { closeDialog, type Doc } from '../store.ts'
import { Sheet, TextBox } from './parts.tsx'

const LABELS = { A: 'Key A', access: 'Access bits', spare: 'General-purpose byte', B: 'Key B' }
type PartName = keyof typeof LABELS
const PARTS = Object.keys(LABELS) as PartName[]

/** None of them is permanent. */
const PRESETS: Record<string, Conditions> = {
  Factory: FACTORY_CONDITIONS,
  'A reads, B writes': [0b100, 0b100, 0b100, 0b011],
  'A and B write': [0b000, 0b000, 0b000, 0b011],
  'B only': [0b011, 0b011, 0b011, 0b011],
  'Read-only': [0b010, 0b010, 0b010, 0b011],
  'A spends, B tops up': [0b110, 0b110, 0b110, 0b011],
}

const accessText = (conditions: Conditions) => spaced(encodeAccess(conditions))

interface ConditionsProps {
  sector: number
  conditions?: Conditions
  onChange(conditions: Conditions): void
}

function ConditionChoices({ sector, conditions, onChange }: ConditionsProps) {
  const chosen = (group: number, condition: number) =>
    (conditions ?? FACTORY_CONDITIONS).with(group, condition) as Conditions
  return range(0, 4).map((group) => {
    const blocks = dataBlocks(sector).filter((block) => groupOf(block) === group)
    const words = (each: Conditions) => (group < 3 ? dataWords(each, group) : trailerWords(each))
    return (
      <label key={group} className="flex items-center gap-2">
        <span className="w-24 shrink-0 text-muted">{group < 3 ? numbered('Block', blocks) : 'Trailer'}</span>
        <select
          value={conditions?.[group] ?? ''}
          onChange={({ target }) => onChange(chosen(group, Number(target.value)))}
          className="control flex-1"
        >
          {!conditions && <option value="">Not known</option>}
          {range(0, 8).map((condition) => (
            <option key={condition} value={condition}>
              {conditionBits(condition)}: {words(chosen(group, condition))}
            </option>
          ))}
        </select>
      </label>
    )
  })
}

function Consequences({ sector, conditions }: { sector: number; conditions: Conditions }) {
  const { writeAccess, readKeyB } = trailerRights(conditions)
  if (!writeAccess) return <Callout tone="warning" message={permanentEffects(sector, conditions).join(' ')} />
  return (
    <p role="status" className="text-muted">
      Nothing is permanent: {KEY_WORDS[writeAccess]} can change the conditions again.
      {readKeyB && ' Key B can be read, so it is only data and opens nothing.'}
    </p>
  )
}

export function TrailerDialog({ doc, sector }: { doc: Doc; sector: number }) {
  const held = (name: PartName) => hexAt(doc.draft.image, trailerSpan(sector, name))
  const [texts, setTexts] = useState(() =>
    Object.fromEntries(PARTS.map((name) => [name, isKnown(held(name)) ? spaced(held(name)) : ''])),
  )
  const setText = (name: PartName, text: string) => setTexts({ ...texts, [name]: text })

  /** An unknown key may stay so, though the trailer cannot be written then. */
  function hexOf(name: PartName): string | undefined {
    const { bytes, error } = scanHex(texts[name] ?? '')
    if (error) return undefined
    if (bytes.length === 0 && name !== 'access' && !isKnown(held(name))) return held(name)
    return bytes.length === TRAILER[name].length ? toHex(bytes) : undefined
  }
  const faulty = PARTS.find((name) => !hexOf(name))
  const unknown = PARTS.find((name) => !isKnown(hexOf(name) ?? ''))
  const access = hexOf('access')
  const conditions = access ? decodeAccess(fromHex(access)) : undefined

  function apply() {
    edit(doc, patched(doc.draft.image, trailerSpan(sector, 'A').offset, PARTS.map(hexOf).join('')))
    closeDialog()
  }
  return (
    <Sheet
      wide
      hasSecrets
      title={`Keys and access of sector ${sector}`}
      action={{ label: 'Change the draft', run: !faulty && conditions && apply }}
    >
      <div className="grid grid-cols-[3fr_2fr_2.5fr_3fr] gap-2">
        {PARTS.map((name) => (
          <TextBox
            key={name}
            label={LABELS[name]}
            isSecret={name === 'A' || name === 'B'}
            value={texts[name]}
            placeholder={isKnown(held(name)) ? undefined : 'Not known'}
            aria-invalid={!hexOf(name) || (name === 'access' && !conditions)}
            className="font-mono"
            onChange={(text) => setText(name, text)}
          />
        ))}
      </div>
      <fieldset aria-label="Common conditions" className="flex flex-wrap gap-1.5">
        {Object.entries(PRESETS).map(([title, preset]) => (
          <Button
            key={title}
            aria-pressed={conditions?.join() === preset.join()}
            onClick={() => setText('access', accessText(preset))}
          >
            {title}
          </Button>
        ))}
      </fieldset>
      <ConditionChoices
        sector={sector}
        conditions={conditions}
        onChange={(chosen) => setText('access', accessText(chosen))}
      />
      {faulty && (
        <Callout tone="error" message={`${LABELS[faulty]}: give ${count(TRAILER[faulty].length, 'byte')} in hex.`} />
      )}
      {access && !conditions && (
        <Callout tone="error" message={CONTRADICTION} advice="Correct them, or choose the conditions above." />
      )}
      {unknown && (
        <Callout
          tone="warning"
          message={`${LABELS[unknown]} is not known. A trailer is written whole, so give the old one or a new one.`}
        />
      )}
      {conditions && <Consequences sector={sector} conditions={conditions} />}
    </Sheet>
  )
}
