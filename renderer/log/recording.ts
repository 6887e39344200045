import { create } from 'zustand'
import { count } from '../../shared/text.ts'
import { RECORDING_EXTENSION } from '../../shared/trace/recording.ts'
import type { RecordingState } from '../../shared/trace/requests.ts'
import { useApp } from '../app/store.ts'
import { call } from '../bridge/client.ts'
import { choosePath } from '../files/choose-path.ts'
import { flash } from '../ui/clipboard.ts'
import { attempt, notify } from '../ui/notices.tsx'

export const useRecording = create<{ recording: RecordingState | null }>(() => ({ recording: null }))

/** The recording that was under way when the service went out of reach. */
let lost: RecordingState | null = null

async function findRecording(): Promise<void> {
  const recording = await call('recording.state', {})
  useRecording.setState({ recording })
  if (lost && !recording) {
    const message = `Recording to ${lost.name} ended when the server stopped.`
    notify(
      { code: 'bad-file', message, advice: 'The file holds all that happened until then, and can be opened.' },
      true,
    )
  }
  lost = null
}

useApp.subscribe(({ connection }, before) => {
  if (connection === before.connection) return
  if (connection === 'connected') return void attempt(findRecording())
  lost ??= useRecording.getState().recording
  useRecording.setState({ recording: null })
})

/** As "session-2025-01-31-1405", in local time. */
export function sessionName(): string {
  const now = new Date()
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString()
  return `session-${local.slice(0, 16).replace('T', '-').replace(':', '')}`
}

const chooseRecording = (title: string) =>
  choosePath({
    mode: 'save',
    title,
    extensions: [RECORDING_EXTENSION],
    name: `${sessionName()}.${RECORDING_EXTENSION}`,
  })

export async function saveSession(reveal: boolean): Promise<void> {
  const path = await chooseRecording('Save the session')
  if (path) flash(`Saved ${count(await call('recording.save', { path, reveal }), 'line')}`)
}

export async function startRecording(reveal: boolean): Promise<void> {
  const path = await chooseRecording('Record to a file')
  if (path) await call('recording.start', { path, reveal })
}

export const stopRecording = (): Promise<void> =>
  attempt(call('recording.stop', {}).then(() => flash('Recording stopped')))
