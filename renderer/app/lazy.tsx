import { type ComponentType, useEffect } from 'react'
import { create } from 'zustand'
import { Callout } from '../ui/callout.tsx'

const loaders: (() => Promise<void>)[] = []

/**
 * A part of the page whose code the first screen does without. Unlike React's `lazy`, it shows at once when its code
 * is there, and does not take the page down with it when the server has gone.
 */
export function lazyPart<Props extends object>(find: () => Promise<ComponentType<Props>>): ComponentType<Props> {
  const usePart = create<{ Part?: ComponentType<Props>; isMissing?: true }>(() => ({}))
  const load = () =>
    find().then(
      (Part) => usePart.setState({ Part }),
      () => usePart.setState({ isMissing: true }),
    )
  loaders.push(load)
  return function LazyPart(props) {
    const { Part, isMissing } = usePart()
    useEffect(() => void (Part ?? load()), [Part])
    if (Part) return <Part {...props} />
    if (!isMissing) return null
    const advice = 'Reload the page while "cardscope serve" is running.'
    return <Callout tone="error" message="This part of the page could not be loaded." advice={advice} className="m-3" />
  }
}

/** Called once the first screen stands, so that unsaved work stays within reach if the server goes. */
export async function loadLazyParts(): Promise<void> {
  for (const load of loaders) await load()
}
