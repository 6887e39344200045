import { SERVER_LOST } from '../bridge/socket-bridge.ts'
import { DoctorDialog } from '../doctor/doctor-dialog.tsx'
import { Inspector } from '../inspector/inspector.tsx'
import { LOG_PANE } from '../log/fold.ts'
import { LogPane } from '../log/log-pane.tsx'
import { DropZone } from '../memory/drop-zone.tsx'
import { useMemory } from '../memory/store.ts'
import { Palette } from '../palette/palette.tsx'
import { QuestionDialog } from '../reader/question.tsx'
import { ReaderList } from '../readers/reader-list.tsx'
import { ScriptDialogs } from '../scripts/dialogs.tsx'
import { SettingsDialog } from '../settings/settings-dialog.tsx'
import { Callout } from '../ui/callout.tsx'
import { Notices } from '../ui/notices.tsx'
import { lazyPart } from './lazy.tsx'
import { Divider, Pane, Split } from './split.tsx'
import { StatusBar } from './status-bar.tsx'
import { useApp } from './store.ts'
import { Workspace } from './workspace.tsx'

const MemoryDialogs = lazyPart(async () => (await import('../memory/dialogs/dialogs.tsx')).MemoryDialogs)

export function App() {
  const isLost = useApp((state) => state.connection === 'lost')
  const isLoaded = useApp((state) => Boolean(state.settings))
  const showsDoctor = useApp((state) => state.dialog === 'doctor')
  const hasMemoryDialog = useMemory((state) => Boolean(state.dialog))
  return (
    <div className="flex h-dvh flex-col">
      {isLost && <Callout tone="error" {...SERVER_LOST} className="m-2" />}
      {isLoaded && (
        <>
          <main className="min-h-0 flex-1">
            <h1 className="sr-only">Cardscope</h1>
            <Split id="columns" orientation="horizontal">
              <Pane id="readers" defaultSize="19%" minSize={190} maxSize="35%">
                <ReaderList />
              </Pane>
              <Divider label="Width of the reader list" />
              <Pane id="middle" minSize={440}>
                <Split id="rows" orientation="vertical">
                  <Pane id="workspace" minSize={220}>
                    <Workspace />
                  </Pane>
                  <Divider label="Height of the log" />
                  <Pane {...LOG_PANE}>
                    <LogPane />
                  </Pane>
                </Split>
              </Pane>
              <Divider label="Width of the inspector" />
              <Pane id="inspector" defaultSize="26%" minSize={296} maxSize="50%">
                <Inspector />
              </Pane>
            </Split>
          </main>
          <StatusBar />
          <Palette />
          <SettingsDialog />
          {hasMemoryDialog && <MemoryDialogs />}
          <QuestionDialog />
          <ScriptDialogs />
          {showsDoctor && <DoctorDialog />}
        </>
      )}
      <Notices />
      <DropZone />
    </div>
  )
}
