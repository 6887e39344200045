import { FileDown } from 'lucide-react'
import { useEffect, useState } from 'react'
import { openDropped } from '../files/dropped.ts'
import { attempt, dismissReaderNotices } from '../ui/notices.tsx'

const hasFiles = ({ dataTransfer }: DragEvent) => Boolean(dataTransfer?.types.includes('Files'))

/** Left to the browser, a dropped file or link would take the page's place. Text may still go into a text box. */
function keepPage(event: DragEvent): void {
  const isForBox = event.target instanceof Element && event.target.matches('textarea, input:not([type=checkbox])')
  if (hasFiles(event) || !isForBox) event.preventDefault()
}

async function openAll(files: File[]): Promise<void> {
  dismissReaderNotices()
  for (const file of files) await attempt(openDropped(file))
}

/** Opens files that are dropped anywhere on the window. */
export function DropZone() {
  const [isOver, setOver] = useState(false)
  useEffect(() => {
    const stop = new AbortController()
    const on = <K extends keyof WindowEventMap>(type: K, listener: (event: WindowEventMap[K]) => void) =>
      addEventListener(type, listener, { signal: stop.signal })
    on('dragover', (event) => {
      keepPage(event)
      setOver(hasFiles(event))
    })
    on('dragleave', ({ relatedTarget }) => relatedTarget || setOver(false))
    on('drop', (event) => {
      keepPage(event)
      setOver(false)
      void openAll([...(event.dataTransfer?.files ?? [])])
    })
    return () => stop.abort()
  }, [])
  if (!isOver) return null
  return (
    <div className="pointer-events-none fixed inset-0 z-60 grid place-items-center bg-shade">
      <p className="popup flex items-center gap-2 px-5 py-3 font-medium">
        <FileDown aria-hidden className="size-5 text-accent" />
        Drop a dump, a key file, a log or a script to open it
      </p>
    </div>
  )
}
