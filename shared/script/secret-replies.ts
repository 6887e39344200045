import { REPLY_SECRET } from './command-table.ts'
import type { Program, Step } from './program.ts'

/** Marks each command whose reply a secret may be captured from, by walking back from the capture along every way to it. */
export function markSecretReplies({ steps, table, variables }: Program): void {
  const isCapture = (step: Step) => step.kind === 'set' && step.readsReply && variables[step.slot]?.isSecret
  const pending = steps.flatMap((step, index) => (isCapture(step) ? index : []))
  if (pending.length === 0) return
  const jumpsTo = new Map<number, number[]>()
  for (const [index, step] of steps.entries()) {
    const target =
      step.kind === 'round' ? step.loop.target : step.kind === 'jump' || step.kind === 'branch' ? step.target : -1
    if (!jumpsTo.get(target)?.push(index)) jumpsTo.set(target, [index])
  }
  const seen = new Set<number>()
  for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
    const above = index > 0 && steps[index - 1]?.kind !== 'jump' ? [index - 1] : []
    for (const from of above.concat(jumpsTo.get(index) ?? [])) {
      if (seen.has(from)) continue
      seen.add(from)
      const step = steps[from] as Step
      let row = step.kind === 'rows' ? step.to - 1 : -1
      while (step.kind === 'rows' && row >= step.from && table.isReset(row)) row--
      if (step.kind === 'command' || step.kind === 'escape') step.isReplySecret = true
      else if (step.kind === 'rows' && row >= step.from) table.flag(row, REPLY_SECRET)
      else pending.push(from)
    }
  }
}
