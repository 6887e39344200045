import { toHex } from '../../shared/hex.ts'
import type { ExchangeEntry } from '../../shared/log.ts'
import { count, duration } from '../../shared/text.ts'
import type { Subject } from '../inspector/store.ts'
import { exchangeSubject } from '../inspector/subjects.ts'
import type { Draft } from './draft.ts'
import type { Turn } from './store.ts'

export function describeWire(wire: Pick<ExchangeEntry, 'duration'>[]): string {
  const time = duration(wire.reduce((total, entry) => total + entry.duration, 0))
  return wire.length > 1 ? `${count(wire.length, 'exchange')}, ${time}` : time
}

export function turnSubject(turn: Turn): Subject {
  const outcome = turn.wire ? describeWire(turn.wire) : turn.problem ? 'failed' : 'waiting for the reply'
  return { ...exchangeSubject(turn, `${turn.reader.name}, ${outcome}`), problem: turn.problem }
}

export const draftSubject = ({ bytes, meaning, fields, secrets }: Draft): Subject => ({
  title: meaning ?? 'Command',
  note: 'Not sent yet',
  sections: [{ name: 'Command', hex: toHex(bytes), fields, secrets }],
})
