import { EXPLORATION_CANCELLED, exploreCard } from '../../service/explore/job.ts'
import type { ReaderManager } from '../../service/manager.ts'
import { windDown } from '../../service/wind-down.ts'
import { CardscopeError, hasCode, toProblem } from '../../shared/errors.ts'
import { explorationJson } from '../../shared/explore/json.ts'
import { keptNodes, matcherFor } from '../../shared/explore/search.ts'
import { shownExploration } from '../../shared/explore/shown.ts'
import type { Exploration, ExploreOptions, ExploreProgress } from '../../shared/explore/types.ts'
import type { ConnectOptions } from '../../shared/readers.ts'
import { count } from '../../shared/text.ts'
import { canAsk, requireConsent } from '../consent.ts'
import { requireWritable, writeTextFile } from '../files.ts'
import { makeFolder, saveCertificates } from '../inspect/save.ts'
import { summaryLines, treeLines } from '../inspect/text.ts'
import { beforeLeaving } from '../lifetime.ts'
import { withManager } from '../modules.ts'
import { type CommonOptions, connectionOf } from '../options.ts'
import { EXIT, exitStatus, print, printJson, say, sayProblem, showProgress } from '../output.ts'
import { selectCardReader } from '../select-reader.ts'

export interface InspectOptions extends CommonOptions, Pick<ExploreOptions, 'scan'> {
  summary?: boolean
  find?: string
  html?: string
  certificates?: string
  record?: string
  verify?: string
  pad?: boolean
  exclusive?: boolean
  protocol: ConnectOptions['protocol']
}

const progressText = ({ text, fraction, commands }: ExploreProgress) =>
  `${fraction === undefined ? '' : `${Math.floor(fraction * 100)}%  `}${text} (${count(commands, 'command')})`

/** At a terminal the user is asked after a first pass, so that no transaction waits for the answer. */
async function explore(manager: ReaderManager, options: InspectOptions, signal: AbortSignal): Promise<Exploration> {
  const reader = selectCardReader(manager.readers(), manager.modules(), options.reader)
  const connection = connectionOf(options)
  const attachment = manager.attach(reader, 'cardscope inspect')
  const job = { reader, connection, signal, log: manager.log, scan: options.scan }
  const onProgress = (progress: ExploreProgress) => showProgress(progressText(progress))
  const pass = (consent: boolean) =>
    attachment.run((session) => exploreCard(session, { ...job, consent, onProgress })).finally(() => showProgress(''))

  if (options.verify !== undefined) {
    const { requireVerified } = await import('../pin/present.ts')
    await requireVerified({ manager, reader, attachment, connection }, options.verify, options)
  }
  const found = await pass(Boolean(options.yes))
  if (found.withheld.length === 0 || found.problem || !canAsk()) return found
  try {
    await requireConsent(`Left out so far: ${found.withheld.join(' ')}`, options)
    manager.cardSeen(reader, reader.card?.insertion ?? null)
  } catch (error) {
    if (!hasCode(error, 'consent-needed')) sayProblem(toProblem(error), 'warning')
    return found
  }
  return pass(true)
}

/** False if `--find` finds nothing. */
function show(found: Exploration, { json, reveal = false, summary, find }: InspectOptions): boolean {
  const shown = shownExploration(found, reveal)
  const applications = find === undefined ? shown.applications : keptNodes(shown.applications, matcherFor(find))
  if (json) printJson(explorationJson({ ...shown, applications }, reveal))
  else if (find !== undefined) for (const line of applications.flatMap(treeLines)) print(line)
  else {
    print(...summaryLines(shown))
    if (!summary) for (const each of applications) print('', ...treeLines(each))
  }
  return find === undefined || applications.length > 0
}

async function report(found: Exploration, options: InspectOptions): Promise<void> {
  const { html, certificates, reveal = false } = options
  const { applications, notes, withheld, commands, problem } = found
  if (!show(found, options)) {
    say('Nothing matches.')
    process.exitCode = EXIT.saidNo
  }
  say(...notes, ...withheld.map((cost) => `Left out: ${cost} Add --yes to send it.`))
  say(`Found ${count(applications.length, 'application')} with ${count(commands, 'command')}.`)
  if (html) await writeTextFile(html, (await import('../../shared/explore/html.ts')).explorationHtml(found, reveal))
  if (certificates) await saveCertificates(found, certificates)
  if (!problem) return
  sayProblem({ ...problem, advice: 'What was read until then is shown.' })
  process.exitCode = problem.code === 'cancelled' ? EXIT.interrupted : exitStatus(problem.code)
}

export async function inspect(options: InspectOptions): Promise<void> {
  const { html, certificates, record, replay = [] } = options
  if (options.pad && options.verify === undefined) throw new CardscopeError('bad-request', '--pad needs --verify.')
  if (html) requireWritable(html, replay)
  if (certificates) makeFolder(certificates)
  const recording = record && (await (await import('../recording.ts')).prepareRecording(record, replay, options))
  await withManager(options, (manager) => {
    manager.log.keepsEntries = false
    if (recording) recording.start(manager)
    const controller = new AbortController()
    const done = explore(manager, options, controller.signal).then(async (found) => {
      await report(found, options)
      if (recording && !recording.stop()) process.exitCode ||= EXIT.badInput
    })
    beforeLeaving(() => {
      controller.abort(EXPLORATION_CANCELLED)
      return windDown([done])
    })
    return done
  })
}
