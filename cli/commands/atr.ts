import { type LoadedAtrList, loadAtrList, readAtrList } from '../../service/atr-list.ts'
import { openSettings } from '../../service/storage/files.ts'
import { storageHome } from '../../service/storage/home.ts'
import { decodeAtr } from '../../shared/atr/decode.ts'
import { toProblem } from '../../shared/errors.ts'
import { fieldLines } from '../../shared/field-text.ts'
import { spaced } from '../../shared/hex.ts'
import { at, meansStdin, requireHex, stdinLines } from '../input.ts'
import type { CommonOptions } from '../options.ts'
import { columns, EXIT, print, printJson, sayProblem } from '../output.ts'

export interface AtrOptions extends CommonOptions {
  atrList?: string
}

function openList({ atrList }: AtrOptions): LoadedAtrList {
  const sayWarning = (problem: Parameters<typeof sayProblem>[0]) => sayProblem(problem, 'warning')
  const list = atrList ? readAtrList(atrList) : loadAtrList(openSettings(storageHome(), sayWarning).value.atrList)
  if (list.info.problem) sayWarning(list.info.problem)
  return list
}

function show(bytes: Uint8Array, list: LoadedAtrList, { json }: AtrOptions): void {
  const { summary, ...atr } = decodeAtr(bytes)
  const listed = list.lookUp(bytes)
  if (json) {
    printJson({ ...atr, identified: [...new Set([...atr.identified, ...listed])] })
    return
  }

  const labelled = (label: string, lines: string[]) => lines.map((line, index) => [index === 0 ? label : '', line])
  const rows = [
    ['ATR', spaced(bytes)],
    ...labelled('Card', atr.identified.length + listed.length > 0 ? atr.identified : ['Not identified']),
    ...labelled('In your ATR list', listed),
    ...summary.map(({ label, value, isDefault }) => [label, isDefault ? `${value} (default)` : value]),
  ]
  print(...columns(rows), '', ...fieldLines(atr.fields))
}

export async function atr(args: string[], options: AtrOptions): Promise<void> {
  if (!meansStdin(args)) return show(requireHex(args.join(' ')), openList(options), options)

  const list = openList(options)
  for (const [index, { text, place }] of (await stdinLines()).entries()) {
    try {
      const bytes = at(place, () => requireHex(text))
      if (index > 0 && !options.json) print('')
      show(bytes, list, options)
    } catch (error) {
      // One bad line does not cost the user the others.
      sayProblem(toProblem(error))
      process.exitCode = EXIT.badInput
    }
  }
}
