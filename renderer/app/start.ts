import type { ServiceEvent } from '../../shared/contract.ts'
import { bridge, call, watchConnection } from '../bridge/client.ts'
import { useConsole } from '../console/store.ts'
import { receiveExploring } from '../explorer/run.ts'
import { receiveTraceEvent } from '../log/events.ts'
import { emptyLog, fetchLog, restartLog } from '../log/store.ts'
import { showProgress } from '../memory/bench.ts'
import { isEdited, useMemory } from '../memory/store.ts'
import { listenForShortcuts, runAction } from '../palette/actions.ts'
import { addStep } from '../reader/transfers.ts'
import { setReaders } from '../readers/store.ts'
import { keepDrafts, restoreDrafts } from '../scripts/drafts.ts'
import { findRun, loseRun, receiveRun } from '../scripts/follow.ts'
import { attempt, notify } from '../ui/notices.tsx'
import { loadLazyParts } from './lazy.tsx'
import { useApp } from './store.ts'

async function load(): Promise<void> {
  const { modules, readers, settings, history, escapes, atrList, notices, version } = await call('start', {})
  setReaders({ modules, readers })
  useConsole.setState({ history, escapes })
  useApp.setState({ connection: 'connected', settings, atrList, version })
  for (const notice of notices) notify(notice, true)
  await Promise.all([restoreDrafts().then(findRun), restartLog(), loadLazyParts()])
}

function receive(event: ServiceEvent): void {
  if (event.type === 'readers') setReaders(event)
  else if (event.type === 'log-grew') void attempt(fetchLog())
  else if (event.type === 'log-cleared') emptyLog()
  else if (event.type === 'notice') notify(event.problem, true)
  else if (event.type === 'step') addStep(event.reader, event.text)
  else if (event.type === 'memory') showProgress(event.reader, event)
  else if (event.type === 'explore') receiveExploring(event)
  else if (event.type === 'script') receiveRun(event)
  else if (event.type === 'menu') runAction(event.action)
  receiveTraceEvent(event)
}

/** Ties the stores to the service, for the life of the page. */
export function startApp(): void {
  bridge.listen(receive)
  watchConnection((connected) => {
    if (connected) return void attempt(load())
    setReaders({ modules: [], readers: [] })
    useApp.setState({ connection: 'lost' })
    loseRun()
  })
  useApp.subscribe(({ settings }) => {
    document.documentElement.dataset.theme = settings?.theme ?? 'system'
  })
  listenForShortcuts()
  keepDrafts()
  // The host then asks before edits are lost with the page.
  addEventListener('beforeunload', (event) => useMemory.getState().docs.some(isEdited) && event.preventDefault())
}
