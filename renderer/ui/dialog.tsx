import { Dialog as Radix } from 'radix-ui'
import { type ReactNode, useState } from 'react'

interface DialogProps {
  title: string
  /** The title is for screen readers alone, and the content has no padding. */
  bare?: boolean
  /** Wide, and as tall as the window allows. The content is a column, and sees to its own scrolling. */
  large?: boolean
  /** As tall as its content, up to what the window allows. The content sees to its own scrolling. */
  tall?: boolean
  wide?: boolean
  /** A click beside it does not close it: that may be the second half of the double click that opened it. */
  firm?: boolean
  onClose(): void
  children: ReactNode
}

const LARGE = 'top-[6%] flex h-[88%] max-h-200 w-208 max-w-[94%] flex-col'
const TALL = 'top-[8%] flex max-h-[86%] flex-col'

/** The script editor is in a shadow root, whose host cannot take the focus back. */
const focusedElement = () => document.activeElement?.shadowRoot?.activeElement ?? document.activeElement

/** A menu's item is gone by the time that the dialog closes, so its button stands in. */
const openerOf = (focused: Element | null) =>
  document.getElementById(focused?.closest('[role=menu]')?.getAttribute('aria-labelledby') ?? '') ?? focused

let firstOpener: Element | null = null

/** Where the focus may go back to. One dialog can lead to another, as the palette does, and is gone by then. */
function findOpeners(): (Element | null)[] {
  const opener = openerOf(focusedElement())
  if (!opener?.closest('[role=dialog]')) firstOpener = opener
  return [opener, firstOpener]
}

/** A modal dialog, open for as long as it is rendered. */
export function Dialog({ title, bare, large, tall, wide, firm, onClose, children }: DialogProps) {
  const [openers] = useState(findOpeners)
  const size = `${tall ? TALL : 'top-[12%]'} ${wide ? 'w-216 max-w-[94%]' : 'w-136'}`
  return (
    <Radix.Root open onOpenChange={onClose}>
      <Radix.Portal>
        {/* Not Radix's overlay, whose scroll lock takes an inline style. */}
        <div
          aria-hidden
          className="pointer-events-auto fixed inset-0 z-50 bg-shade"
          onMouseDown={(event) => firm && event.preventDefault()}
        />
        <Radix.Content
          aria-describedby={undefined}
          onInteractOutside={(event) => firm && event.preventDefault()}
          onCloseAutoFocus={(event) => {
            event.preventDefault()
            // Focus goes back to where it was, unless the dialog's action has put it somewhere.
            const opener = openers.find((each) => each?.isConnected) as HTMLElement | undefined
            if (document.activeElement === document.body) opener?.focus()
          }}
          className={`popup fixed left-1/2 -translate-x-1/2 outline-none ${large ? LARGE : size} ${bare ? '' : 'p-5'}`}
        >
          <Radix.Title className={bare ? 'sr-only' : 'mb-3 text-lg font-semibold'}>{title}</Radix.Title>
          {children}
        </Radix.Content>
      </Radix.Portal>
    </Radix.Root>
  )
}
