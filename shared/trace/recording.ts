// The recording format, which docs/recordings.md describes. Every later release must open what this one writes.

export { isRecording, readRecording } from './recording-read.ts'
export { RECORDING_END, RECORDING_EXTENSION, recordingHeader, recordingLines } from './recording-write.ts'
