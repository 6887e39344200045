import { shortName } from '../../readers/names.ts'
import { allSources, useSources } from '../sources.ts'
import { type Side, wholeOf } from './store.ts'

const keyOf = ({ source, reader }: Side) => `${source} ${reader}`

/** A whole log, or one of its readers: a card and its replay share the live log. */
export function SideChoice({ letter, side, onChange }: { letter: string; side?: Side; onChange(side: Side): void }) {
  const choices = allSources(useSources()).flatMap(({ id, name, readers }) => {
    const own = Object.entries(readers).map(([reader, each]) => ({
      side: { source: id, reader },
      label: `${name}: ${shortName(each)}`,
    }))
    return [{ side: wholeOf(id), label: name }, ...(own.length > 1 || side?.reader ? own : [])]
  })
  return (
    <label className="flex min-w-0 items-center gap-1.5 text-sm font-semibold">
      {letter}
      <select
        aria-label={`Log ${letter}`}
        value={side ? keyOf(side) : ''}
        onChange={({ target }) => onChange(choices.find((each) => keyOf(each.side) === target.value)?.side as Side)}
        className="control h-6 flex-1 truncate px-1 font-normal"
      >
        {!side && (
          <option value="" disabled>
            Choose a log
          </option>
        )}
        {choices.map((each) => (
          <option key={keyOf(each.side)} value={keyOf(each.side)}>
            {each.label}
          </option>
        ))}
      </select>
    </label>
  )
}
