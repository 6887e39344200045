import { Eye, EyeOff } from 'lucide-react'
import { Button } from '../ui/button.tsx'
import { toggleReveal, useApp } from './store.ts'

export function RevealButton() {
  const reveal = useApp((state) => state.reveal)
  return (
    <Button look="quiet" icon={reveal ? Eye : EyeOff} onClick={toggleReveal} className={reveal ? 'text-warning' : ''}>
      {reveal ? 'Secrets shown' : 'Secrets masked'}
    </Button>
  )
}
