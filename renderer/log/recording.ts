import { create } from 'zustand'
import type { RecordingState } from '../../shared/trace/requests.ts'

export const useRecording = create<{ recording: RecordingState | null }>(() => ({ recording: null }))
