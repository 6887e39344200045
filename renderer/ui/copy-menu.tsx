import { Copy } from 'lucide-react'
import { cArray, spaced } from '../../shared/hex.ts'
import { Button } from './button.tsx'
import { copy } from './clipboard.ts'
import { Menu, type MenuItem } from './menu.tsx'

/** The three ways to copy bytes. What is masked on the screen is masked in the copy. */
export const copyItems = (what: string, hex: string): MenuItem[] => [
  { label: `Copy ${what} as spaced hex`, run: () => copy(spaced(hex), what) },
  { label: `Copy ${what} as plain hex`, run: () => copy(hex, what) },
  { label: `Copy ${what} as a C array`, run: () => copy(cArray(hex), what) },
]

export const exchangeCopyItems = ({ command, response }: { command: string; response: string | null }): MenuItem[] => [
  ...copyItems('the command', command),
  ...(response ? copyItems('the response', response) : []),
]

export function CopyMenu({ what, hex }: { what: string; hex: string }) {
  return (
    <Menu
      button={<Button look="quiet" icon={Copy} title={`Copy ${what}`} className="text-muted" />}
      items={copyItems(what, hex)}
    />
  )
}
