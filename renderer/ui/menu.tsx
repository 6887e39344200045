import { Check } from 'lucide-react'
import { ContextMenu, DropdownMenu } from 'radix-ui'
import { type ReactNode, useRef } from 'react'

// The menus are not modal: locking the scroll takes an inline style, which the content security policy refuses.

const CONTENT = 'popup min-w-44 p-1 text-sm'
const ITEM =
  'relative cursor-default rounded px-2 py-1 outline-none data-disabled:opacity-45 data-highlighted:bg-chosen'

export interface MenuItem {
  label: string
  hint?: string
  /** A heading, shown above the first of the items in a row that have it. */
  group?: string
  run(): void
}

function ItemText({ label, hint }: Omit<MenuItem, 'run'>) {
  return (
    <>
      <span>{label}</span>
      {hint && <span className="block text-xs text-muted">{hint}</span>}
    </>
  )
}

function groupsOf(items: MenuItem[]): MenuItem[][] {
  const starts = [...items.keys()].filter((index) => index === 0 || items[index]?.group !== items[index - 1]?.group)
  return starts.map((start, index) => items.slice(start, starts[index + 1]))
}

interface MenuProps {
  /** The button that opens it. */
  button: ReactNode
  items: MenuItem[]
  /** Choices, shown above the items. */
  children?: ReactNode
  align?: 'start' | 'end'
  /** Its groups stand side by side. */
  columns?: number
  /** Moves the focus on after an item has run. Otherwise it goes back to the button. */
  onChosen?(): void
}

export function Menu({ button, items, children, align = 'end', columns = 1, onChosen }: MenuProps) {
  const wasChosen = useRef(false)
  function onClosed(event: Event) {
    if (onChosen && wasChosen.current) {
      event.preventDefault()
      onChosen()
    }
    wasChosen.current = false
  }
  return (
    <DropdownMenu.Root modal={false}>
      <DropdownMenu.Trigger asChild>{button}</DropdownMenu.Trigger>
      <DropdownMenu.Portal>
        <DropdownMenu.Content
          align={align}
          sideOffset={4}
          collisionPadding={8}
          onCloseAutoFocus={onClosed}
          className={`${CONTENT} max-h-[min(var(--tallest),var(--radix-dropdown-menu-content-available-height))] overflow-y-auto ${columns > 1 ? 'max-w-[96vw] [--tallest:40rem]' : '[--tallest:28rem]'}`}
        >
          {children}
          {items.length > 0 && (
            <div className="gap-x-3" style={{ columnCount: columns > 1 ? columns : undefined }}>
              {groupsOf(items).map((group, index) => (
                <div
                  key={index}
                  className={`break-inside-avoid ${columns > 1 ? 'pb-1' : 'not-first:mt-1 not-first:border-t'}`}
                >
                  {(index > 0 || group[0]?.group) && (
                    <DropdownMenu.Label className={`caption px-2 ${group[0]?.group ? 'py-1' : 'pt-1'}`}>
                      {group[0]?.group}
                    </DropdownMenu.Label>
                  )}
                  {group.map((item) => (
                    <DropdownMenu.Item
                      key={item.label + item.hint}
                      onSelect={() => {
                        wasChosen.current = true
                        item.run()
                      }}
                      className={ITEM}
                    >
                      <ItemText {...item} />
                    </DropdownMenu.Item>
                  ))}
                </div>
              ))}
            </div>
          )}
        </DropdownMenu.Content>
      </DropdownMenu.Portal>
    </DropdownMenu.Root>
  )
}

interface MenuChoiceProps<Value extends string> {
  title: string
  value: Value
  choices: Record<Value, Omit<MenuItem, 'run'>>
  onChange(value: Value): void
}

export function MenuChoice<Value extends string>({ title, value, choices, onChange }: MenuChoiceProps<Value>) {
  return (
    <DropdownMenu.RadioGroup
      aria-label={title}
      value={value}
      onValueChange={(chosen) => onChange(chosen as Value)}
      className="mb-1 border-b pb-1 last:mb-0 last:border-0 last:pb-0"
    >
      <DropdownMenu.Label className="caption px-2 py-1">{title}</DropdownMenu.Label>
      {(Object.keys(choices) as Value[]).map((choice) => (
        <DropdownMenu.RadioItem key={choice} value={choice} className={`${ITEM} pl-7`}>
          <DropdownMenu.ItemIndicator className="absolute top-1.5 left-2">
            <Check aria-hidden className="size-3.5" />
          </DropdownMenu.ItemIndicator>
          <ItemText {...choices[choice]} />
        </DropdownMenu.RadioItem>
      ))}
    </DropdownMenu.RadioGroup>
  )
}

/** A function is called only while the menu is open. */
type Items = MenuItem[] | (() => MenuItem[])

function RightClickItems({ items }: { items: Items }) {
  return (typeof items === 'function' ? items() : items).map((item) => (
    <ContextMenu.Item key={item.label} onSelect={item.run} className={ITEM}>
      <ItemText {...item} />
    </ContextMenu.Item>
  ))
}

/** Gives its one child a menu on right click and on the keyboard's menu key. */
export function RightClickMenu({ items, children }: { items: Items; children: ReactNode }) {
  return (
    <ContextMenu.Root modal={false}>
      <ContextMenu.Trigger asChild>{children}</ContextMenu.Trigger>
      <ContextMenu.Portal>
        <ContextMenu.Content className={CONTENT}>
          <RightClickItems items={items} />
        </ContextMenu.Content>
      </ContextMenu.Portal>
    </ContextMenu.Root>
  )
}
