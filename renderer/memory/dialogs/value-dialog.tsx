import { useState } from 'react'
import { CardscopeError, tried } from '../../../shared/errors.ts'
import { blockSpan } from '../../../shared/memory/classic/geometry.ts'
import {
  decodeValue,
  encodeValue,
  LEAST_VALUE,
  MOST_VALUE,
  type ValueCommand,
} from '../../../shared/memory/classic/value.ts'
import { planValue } from '../../../shared/memory/classic/value-plan.ts'
import { bytesAt, type Image, patched } from '../../../shared/memory/image.ts'
import { risksOf } from '../../../shared/memory/plan.ts'
import { grouped } from '../../../shared/text.ts'
import { JobBar } from '../../readers/job-bar.tsx'
import { Callout, toneOf } from '../../ui/callout.tsx'
import { Checkbox } from '../../ui/checkbox.tsx'
import { Segmented } from '../../ui/segmented.tsx'
import { useBench, useHolder } from '../bench.ts'
import { changeValue } from '../card.ts'
import { edit } from '../draft.ts'
import { closeDialog, type Doc } from '../store.ts'
import { isChanged } from '../view.ts'
import { NOT_THERE, Sheet, TextBox, useFailure } from './parts.tsx'

type Operation = ValueCommand['operation']

const OPERATIONS: Record<Operation, string> = {
  store: 'Store',
  increment: 'Increment',
  decrement: 'Decrement',
  copy: 'Copy',
}
const OPERANDS: Record<Operation, string> = {
  store: 'Value',
  increment: 'Amount',
  decrement: 'Amount',
  copy: 'To block',
}

function wholeNumber(label: string, text: string, least: number, most: number): number {
  const number = /^-?\d+$/.test(text.trim()) ? Number(text) : Number.NaN
  if (number >= least && number <= most) return number
  throw new CardscopeError('bad-request', `${label}: give a whole number from ${grouped(least)} to ${grouped(most)}.`)
}

function valueIn(image: Image, block: number) {
  const bytes = bytesAt(image, blockSpan(block))
  return bytes && decodeValue(bytes)
}

export function ValueDialog({ doc, block }: { doc: Doc; block: number }) {
  const held = valueIn(doc.draft.image, block)
  const holder = useHolder(doc)
  const { job } = useBench(holder)
  const [operation, setOperation] = useState<Operation>('store')
  const [texts, setTexts] = useState({ Value: String(held?.value ?? 0), Amount: '1' } as Record<string, string>)
  const [address, setAddress] = useState(String(held?.address ?? block))
  const [agreedTo, setAgreedTo] = useState('')
  const [failure, guarded] = useFailure()
  const label = OPERANDS[operation]
  const text = texts[label] ?? ''
  // Consent holds only for the command that it was given to.
  const asked = `${operation} ${text}`
  const isAgreed = agreedTo === asked

  const { value: step, problem } = tried(() => {
    const operand = wholeNumber(
      label,
      text,
      operation === 'store' ? LEAST_VALUE : 0,
      operation === 'copy' ? 255 : MOST_VALUE,
    )
    if (operation === 'store') {
      const bytes = encodeValue({ value: operand, address: wholeNumber('Address byte', address, 0, 255) })
      function run() {
        edit(doc, patched(doc.draft.image, blockSpan(block).offset, bytes))
        closeDialog()
      }
      return { run, risks: [], outcome: held ? '' : `This replaces what block ${block} holds.` }
    }
    if (!holder) throw new CardscopeError('no-card', NOT_THERE)
    const command = { operation, block, operand }
    const target = operation === 'copy' ? operand : block
    if ([block, target].some((each) => isChanged(doc, blockSpan(each)))) {
      throw new CardscopeError(
        'bad-request',
        'The block has edits that the card has not.',
        'Write or revert them first.',
      )
    }
    const plan = planValue(doc.base, command)
    const risks = risksOf(plan)
    const result = grouped(valueIn(plan.steps[0]?.after ?? '', 0)?.value ?? 0)
    const outcome = `The card does this at once, after a backup. Block ${target} will hold ${result}.`
    return { run: () => guarded(() => changeValue(doc, holder, command, risks)), risks, outcome }
  })

  return (
    <Sheet
      title={`Block ${block} as a value`}
      busy={job && holder && <JobBar job={job} reader={holder} />}
      action={{
        label: operation === 'store' ? 'Change the draft' : `${OPERATIONS[operation]} on the card`,
        isGrave: Boolean(step?.risks.length),
        run: step && (step.risks.length === 0 || isAgreed) && step.run,
      }}
    >
      <div className="flex items-center justify-between gap-2">
        {doc.reader && <Segmented label="Operation" value={operation} choices={OPERATIONS} onChange={setOperation} />}
        <p className="text-muted">{held ? `It holds ${grouped(held.value)}.` : 'It is not a value block yet.'}</p>
      </div>
      <div className="grid grid-cols-2 gap-2">
        <TextBox autoFocus label={label} value={text} onChange={(typed) => setTexts({ ...texts, [label]: typed })} />
        {operation === 'store' && <TextBox label="Address byte" value={address} onChange={setAddress} />}
      </div>
      {step?.outcome && <p role="status">{step.outcome}</p>}
      {step?.risks.map((risk) => (
        <Callout key={risk} tone="warning" message={risk}>
          <Checkbox label="I accept that" checked={isAgreed} onChange={(isOn) => setAgreedTo(isOn ? asked : '')} />
        </Callout>
      ))}
      {problem && text && <Callout tone="warning" {...problem} />}
      {failure && <Callout tone={toneOf(failure)} {...failure} />}
    </Sheet>
  )
}
