import { fromHex, spaced } from '../../../shared/hex.ts'
import {
  type Conditions,
  conditionBits,
  dataRights,
  dataWords,
  decodeAccess,
  encodeAccess,
  FACTORY_CONDITIONS,
  KEY_WORDS,
  trailerRights,
  trailerWords,
} from '../../../shared/memory/classic/access.ts'
import { dataBlocks, groupOf, type TRAILER, trailerSpan } from '../../../shared/memory/classic/geometry.ts'
import { CONTRADICTION } from '../../../shared/memory/classic/parts.ts'
import { permanentEffects } from '../../../shared/memory/classic/review.ts'
import { hexAt, isKnown, patched } from '../../../shared/memory/image.ts'
import { numbered, range } from '../../../shared/numbers.ts'
import { Button } from '../../ui/button.tsx'
import { Callout } from '../../ui/callout.tsx'
import { edit } from '../draft.ts'
import { closeDialog, type Doc } from '../store.ts'
import { useHexBox, useNewSecret } from './hex-boxes.tsx'
import { Sheet, TextBox } from './parts.tsx'

const KEY_B_HIDDEN = 0b011

/** None of them is permanent. */
const PRESETS: Record<string, Conditions> = {
  Factory: FACTORY_CONDITIONS,
  'A reads, B writes': [0b100, 0b100, 0b100, 0b011],
  'A and B write': [0b000, 0b000, 0b000, 0b011],
  'B only': [0b011, 0b011, 0b011, 0b011],
  'Read-only': [0b010, 0b010, 0b010, 0b011],
  'A spends, B tops up': [0b110, 0b110, 0b110, 0b011],
}

/** While key B can be read it opens nothing, and conditions that differ only in its rights would read alike. */
function choiceWords(conditions: Conditions, group: number): string {
  if (group === 3) return trailerWords(conditions)
  const words = dataWords(conditions, group)
  if (!trailerRights(conditions).readKeyB) return words
  const rights = Object.entries(dataRights(conditions.with(3, KEY_B_HIDDEN) as Conditions, group))
  const verbs = rights.flatMap(([verb, keys]) => (keys === 'B' ? verb : []))
  return verbs.length > 0 ? `${words} (a hidden key B could ${verbs.join(' and ')})` : words
}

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
              {conditionBits(condition)}: {choiceWords(chosen(group, condition), group)}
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
  const held = (name: keyof typeof TRAILER) => hexAt(doc.draft.image, trailerSpan(sector, name))
  const keyA = useNewSecret('Key A', held('A'))
  const access = useHexBox('Access bits', held('access'))
  const spare = useHexBox('General-purpose byte', held('spare'))
  const keyB = useNewSecret('Key B', held('B'))
  const parts = [keyA, access, spare, keyB]
  const fault = parts.find((part) => part.fault)?.fault
  const hasAccess = access.hex && isKnown(access.hex)
  const conditions = hasAccess ? decodeAccess(fromHex(access.hex ?? '')) : undefined
  const trailer = parts.map(({ hex }) => hex).join('')
  const setConditions = (chosen: Conditions) => access.props.onChange(spaced(encodeAccess(chosen)))

  function apply() {
    edit(doc, patched(doc.draft.image, trailerSpan(sector, 'A').offset, trailer))
    closeDialog()
  }
  return (
    <Sheet
      wide
      hasSecrets
      title={`Keys and access of sector ${sector}`}
      action={{ label: 'Change the draft', run: !fault && conditions && apply }}
    >
      <div className="grid grid-cols-[3fr_2fr_2.5fr_3fr] gap-2">
        {keyA.box}
        <TextBox {...access.props} aria-invalid={!conditions} />
        <TextBox {...spare.props} />
        {keyB.box}
      </div>
      <fieldset aria-label="Common conditions" className="flex flex-wrap gap-1.5">
        {Object.entries(PRESETS).map(([title, preset]) => (
          <Button key={title} aria-pressed={conditions?.join() === preset.join()} onClick={() => setConditions(preset)}>
            {title}
          </Button>
        ))}
      </fieldset>
      <ConditionChoices sector={sector} conditions={conditions} onChange={setConditions} />
      {fault && <Callout tone="error" message={fault} />}
      {hasAccess && !conditions && (
        <Callout tone="error" message={CONTRADICTION} advice="Correct them, or choose the conditions above." />
      )}
      {!isKnown(trailer) && (
        <Callout
          tone="warning"
          message="A trailer is written whole. For each part that is not known, give the old value or a new one."
        />
      )}
      {conditions && <Consequences sector={sector} conditions={conditions} />}
    </Sheet>
  )
}
