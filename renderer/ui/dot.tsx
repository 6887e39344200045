const TONES = { ok: 'bg-ok', warning: 'bg-warning', off: 'border border-muted' }

/** Decoration only: the text beside it must say the same. */
export function Dot({ tone }: { tone: keyof typeof TONES }) {
  return <span aria-hidden className={`size-2 shrink-0 rounded-full ${TONES[tone]}`} />
}
