import { count } from '../../shared/text.ts'
import { EXPORT_FORMATS, type ExportFormatId } from '../../shared/trace/export/index.ts'
import { flash } from '../ui/clipboard.ts'
import { saveFile } from '../ui/files.ts'
import { withProgress } from './progress.ts'
import { sessionName } from './recording.ts'
import { SCOPES, type Scope } from './selection.ts'
import { slices } from './slices.ts'
import { shownSource } from './store.ts'

/** What a file that is made from the log in view is called, but for its extension. */
export function fileStem(): string {
  const { name, file } = shownSource()
  return file ? name.replace(/(?<=.)\.\w+(?=( \(\d+\))?$)/, '') : sessionName()
}

export async function exportLog(scope: Scope, format: ExportFormatId, reveal: boolean): Promise<void> {
  // A copy, since the live log goes on growing.
  const rows = [...SCOPES[scope]()]
  const { extensions, write } = EXPORT_FORMATS[format]
  const stem = fileStem()
  const parts: Blob[] = []
  await withProgress('Exporting', async (report) => {
    let done = 0
    for await (const pieces of slices(write(rows, { reveal, title: stem }))) {
      parts.push(new Blob([pieces.join('')]))
      done += pieces.length
      report(done / rows.length)
    }
  })
  saveFile(`${stem}.${extensions[0]}`, new Blob(parts))
  flash(`Exported ${count(rows.length, 'line')}`)
}
