import { existsSync } from 'node:fs'
import { writeTag } from '../../service/memory/jobs.ts'
import { Backups } from '../../service/storage/backups.ts'
import { storageHome } from '../../service/storage/home.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { spaced } from '../../shared/hex.ts'
import type { Dump } from '../../shared/memory/dump.ts'
import { hexAt, patchedAll } from '../../shared/memory/image.ts'
import { maskedImage } from '../../shared/memory/map.ts'
import { type Plan, reasonsOf, requireFeasible, risksOf } from '../../shared/memory/plan.ts'
import { isWritten, summaryOf, type WriteReport } from '../../shared/memory/reports.ts'
import { capitalised } from '../../shared/text.ts'
import { requireConsent } from '../consent.ts'
import { writeDumpFile } from '../dump-files.ts'
import { columns, print, printJson, say, warn } from '../output.ts'
import type { Tag, TagOptions } from './tag.ts'

export interface ChangeOptions extends TagOptions {
  dryRun?: boolean
  /** A path, or false for none. */
  backup?: string | false
  /** Absent from a command that has no such option. */
  partial?: boolean
}

function showPlan(card: Dump, plan: Plan, { json, reveal }: ChangeOptions): void {
  const steps = plan.steps.filter(({ isInterim }) => !isInterim)
  const result = { ...card, image: patchedAll(card.image, steps, ({ after }) => after) }
  const [old, next] = [maskedImage(card, reveal), maskedImage(result, reveal)]
  const changes = steps.map((step) => ({
    address: step.address,
    name: step.name,
    before: hexAt(old, step),
    after: hexAt(next, step),
  }))
  const rows = changes.flatMap(({ name, before, after }) => [
    [capitalised(name), '-', spaced(before)],
    ['', '+', spaced(after)],
  ])
  if (json) printJson({ changes, risks: risksOf(plan) })
  else for (const line of columns(rows)) print(line)
  for (const risk of risksOf(plan)) warn(risk)
  say(steps.length > 0 ? 'Nothing was written.' : 'Nothing would change.')
}

function showReport(report: WriteReport, { json }: ChangeOptions, extra: object): void {
  const { backup, dump, problem } = report
  const steps = report.steps.map(({ address, name, outcome, isInterim }) => ({
    address,
    name,
    outcome,
    interim: isInterim,
  }))
  const written = steps.filter(({ outcome }) => isWritten(outcome) || outcome === 'differs')
  if (json) {
    printJson({
      uid: dump.uid,
      written: [...new Set(written.map(({ address }) => address))],
      steps,
      backup,
      ...(!problem && extra),
    })
    return
  }
  print(...(steps.length > 0 ? summaryOf(report) : ['Nothing was written, since nothing on the card would change.']))
  if (backup) print(`Backup: ${backup}`)
}

async function backUp(card: Dump, { backup }: ChangeOptions): Promise<string | null> {
  if (backup === undefined) return new Backups(storageHome()).save(card)
  if (!backup) return null
  // On a second attempt it would be the only copy of the card as it was before the first.
  if (existsSync(backup))
    throw new CardscopeError(
      'bad-file',
      `${backup} exists already, and a backup replaces no file.`,
      'Nothing was written.',
    )
  await writeDumpFile(backup, card)
  return backup
}

export async function agreeTo(risks: string[], options: ChangeOptions): Promise<void> {
  const [only, another] = risks
  if (another) for (const risk of risks) warn(risk)
  if (another && !options.yes) await requireConsent('These changes need your consent.', options, 'write')
  else if (only && !another) await requireConsent(only, options, 'write')
}

/** Asks, backs up, writes and reports. Throws if it stops short, and gives nothing for a dry run. `extra` joins the JSON. */
export async function carryOut(
  tag: Tag,
  card: Dump,
  plan: Plan,
  options: ChangeOptions,
  extra = {},
): Promise<WriteReport | undefined> {
  requireFeasible(plan, options.partial, options.partial === false ? 'Add --partial to write the rest.' : '')
  for (const reason of reasonsOf(plan.refusals)) warn(`Left out. ${reason}`)
  if (options.dryRun) return void showPlan(card, plan, options)
  await agreeTo(risksOf(plan), options)
  const report = await tag.run((session, job) =>
    writeTag(session, card, plan, { ...job, backUp: (dump) => backUp(dump, options) }),
  )
  showReport(report, options, extra)
  await tag.remember(report.dump)
  if (report.problem) throw CardscopeError.from(report.problem)
  return report
}
