import { LockKeyhole } from 'lucide-react'
import type { ExploredApplication, Fact } from '../../shared/explore/types.ts'
import { visible } from '../../shared/text.ts'
import { Button } from '../ui/button.tsx'
import { copy } from '../ui/clipboard.ts'
import { RightClickMenu } from '../ui/menu.tsx'
import { verifierOf } from './actions.ts'
import { type Item, select } from './items.ts'
import { focusSoon, setOpen, setQuery, TREE_ID } from './view.ts'

/** A longer value takes a whole line. */
const MOST_IN_A_COLUMN = 22

/** One with little to say, such as a directory, must not push the others out of a small window. */
const rankOf = ({ facts }: ExploredApplication) => Number(facts.length < 2)

const lineOf = ({ label, value }: Fact) => visible(`${label}: ${value}`)

/** Goes to the field that says what the fact does, or else to its node. */
function goTo(items: Item[], id: number, value?: string): void {
  const own = items.filter(({ node }) => node.id === id)
  const item = own.find(({ field }) => value && field?.explanation === value) ?? own[0]
  if (!item) return
  setQuery('')
  select(item)
  if (!item.field) setOpen([item.key], true)
  focusSoon(TREE_ID)
}

function FactLine({ fact, all, items }: { fact: Fact; all: Fact[]; items: Item[] }) {
  const [label, value] = [visible(fact.label), visible(fact.value)]
  const isLong = value.length > MOST_IN_A_COLUMN
  const menu = () => [
    { label: 'Copy the value', run: () => copy(value, label) },
    { label: "Copy the application's summary", run: () => copy(all.map(lineOf).join('\n'), 'the summary') },
  ]
  return (
    <div className={`grid grid-cols-subgrid ${isLong ? 'col-span-full' : 'col-span-2'}`}>
      <dt className="text-muted">{label}</dt>
      {/* A short value widens its column, so that a number is not broken in two. */}
      <dd className={`col-[2/-1] ${isLong ? 'wrap-anywhere' : 'whitespace-nowrap'}`}>
        <RightClickMenu items={menu}>
          <button
            type="button"
            onClick={() => goTo(items, fact.node, fact.value)}
            className={`block cursor-pointer rounded-xs text-left underline-offset-2 outline-offset-0 hover:text-accent hover:underline ${fact.isSecret ? 'font-mono' : ''}`}
          >
            {value}
          </button>
        </RightClickMenu>
      </dd>
    </div>
  )
}

export function Summary({ applications, items }: { applications: ExploredApplication[]; items: Item[] }) {
  return (
    <section
      aria-label="Summary"
      className="max-h-[38%] shrink-0 overflow-y-auto border-b bg-panel px-3.5 pb-1.5 text-sm"
    >
      {applications
        .toSorted((a, b) => rankOf(a) - rankOf(b))
        .map((application) => {
          const { id, label, facts } = application
          const verify = verifierOf(id)
          return (
            <div key={id}>
              <div className="sticky top-0 flex h-6.5 items-center gap-3 bg-panel pt-0.5">
                <h3 className="min-w-0 flex-1 truncate font-semibold">{visible(label)}</h3>
                {verify && (
                  <Button look="link" icon={LockKeyhole} className="h-6" onClick={verify}>
                    Verify PIN…
                  </Button>
                )}
              </div>
              <dl className="grid grid-flow-dense grid-cols-[repeat(2,fit-content(9rem)_minmax(min-content,1fr))] gap-x-3 gap-y-px @3xl:grid-cols-[repeat(3,fit-content(9rem)_minmax(min-content,1fr))]">
                {facts.map((fact) => (
                  <FactLine key={fact.label} fact={fact} all={facts} items={items} />
                ))}
              </dl>
            </div>
          )
        })}
    </section>
  )
}
