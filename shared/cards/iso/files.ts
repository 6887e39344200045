// What other applications with ISO 7816-4 files build on.

export { addFile, type Content, type FileReading, readContents } from './add-file.ts'
export { describeSize, type FileControl, parseControl } from './control.ts'
export { type DirectoryEntry, parseDirectory } from './directory.ts'
export { markRefusal, NEEDS_PIN, readRecords, readTransparent } from './read.ts'
export { type ScanPlace, scanDirectory } from './scan.ts'
export { fileName, isAbsent, type Manner, MF, type SelectedFile, selectCommand, selectFile } from './select.ts'
