import { stat } from 'node:fs/promises'
import { identifyReader } from '../../service/control/identify.ts'
import type { ReaderPort } from '../../service/control/port.ts'
import { changeRegisters, readRegisters } from '../../service/control/registers.ts'
import { modelOf, registersOf } from '../../shared/control/catalogue.ts'
import {
  type Change,
  lastingOf,
  planChanges,
  planDefaults,
  possibleRegisters,
  type RegisterStates,
  requireKeys,
  settingValue,
  settingValues,
  withoutDefaults,
} from '../../shared/control/changes.ts'
import type { Register } from '../../shared/control/model.ts'
import {
  fitSettings,
  isSettingsFile,
  MAX_SETTINGS_FILE_BYTES,
  readSettingsFile,
  writeSettingsFile,
} from '../../shared/control/settings-file.ts'
import { allowedValues, withUnit } from '../../shared/control/values.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { spaced } from '../../shared/hex.ts'
import { keyedValues } from '../../shared/keyed-values.ts'
import { readTextFile, writeTextFile } from '../files.ts'
import { columns, print, printJson, say, warn } from '../output.ts'
import { confirmer, type ReaderOptions, reportGaps, withReader } from '../reader-port.ts'

/** Identifies the reader. `check` first sees what its model may have, so that bad input costs no command. */
async function openTable(port: ReaderPort, options: ReaderOptions, check?: (registers: Register[]) => unknown) {
  await port.properties()
  const { model } = port.session.notes.recognised
  if (!model.lookalike) check?.(possibleRegisters(model))
  const { table, problems } = await identifyReader(port, options.unverified)
  const forbidden = problems.find(({ code }) => code === 'escape-forbidden')
  if (forbidden) throw CardscopeError.from(forbidden)
  // Without its firmware a model may show fewer settings, so say why; but the settings are what was asked for.
  if (modelOf(table.model).layouts) for (const { message } of problems) warn(message)
  return table
}

function only(registers: readonly Register[], keys: string[]): Register[] {
  return registers
    .map((register) => ({ ...register, items: register.items.filter(({ key }) => keys.includes(key)) }))
    .filter(({ items }) => items.length > 0)
}

function remark({ read, life }: Register, isKnown: boolean): string {
  const remarks = [
    life === 'permanent' && 'stored permanently',
    !read && (isKnown ? 'cannot be read back' : 'cannot be read'),
    read?.unverified && 'unverified',
  ]
  return remarks.filter(Boolean).join(', ')
}

function printSettings(registers: readonly Register[], states: RegisterStates, { json }: ReaderOptions): void {
  if (json) {
    printJson(settingValues(registers, states))
    return
  }
  const rows = registers.flatMap((register) =>
    register.items.map((item) => {
      const value = settingValue(item, states[register.id])
      const shown = value === null ? 'unknown' : withUnit(item.scale, value)
      const takes = value === 'on' || value === 'off' ? '' : allowedValues(item.scale)
      const notes = [takes, remark(register, value !== null)].filter(Boolean).join('; ')
      return [item.key, shown, notes ? `${item.label} (${notes})` : item.label]
    }),
  )
  print(...columns(rows))
}

export async function get(keys: string[], options: ReaderOptions): Promise<void> {
  await withReader(options, async (port) => {
    const table = await openTable(port, options, (possible) => requireKeys(possible, keys))
    const all = registersOf(table)
    requireKeys(all, keys)
    const shown = keys.length > 0 ? only(all, keys) : all
    const wanted = all.filter(({ id }) => shown.some((each) => each.id === id))
    const states = await readRegisters(port, wanted, options.unverified)
    printSettings(shown, states, options)
    const { note } = modelOf(table.model)
    if (all.length === 0) say('Cardscope knows no settings for this reader; "reader info" shows what it does know.')
    if (note && !options.unverified) say(`note: ${note} Add --unverified to read the settings.`)
    reportGaps(Object.values(states).map(({ problem }) => problem))
  })
}

/** Whatever happens, what is printed is the state that the reader reports. */
function change(options: ReaderOptions, plan: (registers: readonly Register[], isFinal: boolean) => Change[]) {
  return withReader(options, async (port) => {
    const changes = plan(registersOf(await openTable(port, options, (possible) => plan(possible, false))), true)
    const { registers, writes, problem } = await changeRegisters(port, changes, confirmer(options))
    if (!options.json) {
      print(...writes.map(({ command, meaning }) => `> ${spaced(command)}  ${meaning}`))
      if (writes.length === 0 && !problem) say('The reader already has these settings; nothing was written.')
    }
    printSettings(
      changes.map(({ register, items }) => ({ ...register, items })),
      registers,
      options,
    )
    // What cannot be read back may not have the effect that it seems to.
    for (const { key, hint } of changes.flatMap(({ register, items }) => (register.read ? [] : items))) {
      if (hint) say(`note: ${key}: ${hint}.`)
    }
    if (problem) throw CardscopeError.from(problem)
  })
}

export async function set(pairs: string[], options: ReaderOptions): Promise<void> {
  const values = keyedValues(pairs)
  await change(options, (registers) => planChanges(registers, values))
}

export const defaults = (options: ReaderOptions): Promise<void> =>
  change(options, (registers, isFinal) => {
    const changes = planDefaults(registers)
    if (changes.length === 0) throw new CardscopeError('bad-request', 'Cardscope knows no defaults for this reader.')
    const left = withoutDefaults(registers).map(({ key }) => key)
    if (isFinal && left.length > 0)
      say(`note: The manual gives no default for ${left.join(', ')}, which stay as they are.`)
    return changes
  })

export async function apply(file: string, options: ReaderOptions): Promise<void> {
  const { text, name } = await readTextFile(file, MAX_SETTINGS_FILE_BYTES)
  const values = readSettingsFile(text, name)
  await change(options, (registers, isFinal) => {
    const { fitting, note } = fitSettings(registers, values)
    if (isFinal && note) warn(note)
    return planChanges(registers, fitting)
  })
}

/** An earlier export is replaced; any other file only with consent. */
async function checkTarget(file: string, { yes }: ReaderOptions): Promise<void> {
  const stats = await stat(file).catch(() => undefined)
  if (yes || !stats?.isFile() || stats.size === 0) return
  if (stats.size <= MAX_SETTINGS_FILE_BYTES && isSettingsFile((await readTextFile(file, stats.size)).text)) return
  throw new CardscopeError(
    'consent-needed',
    `${file} exists, and holds no reader settings.`,
    'Choose another name, or add --yes to replace it.',
  )
}

export async function exportSettings(target: string | undefined, options: ReaderOptions): Promise<void> {
  const file = target === '-' ? undefined : target
  if (file !== undefined) await checkTarget(file, options)
  const text = await withReader(options, async (port) => {
    const table = await openTable(port, options)
    const lasting = lastingOf(registersOf(table))
    const states = await readRegisters(port, lasting, options.unverified)
    const unknown = Object.entries(settingValues(lasting, states)).flatMap(([key, value]) =>
      value === null ? key : [],
    )
    const content = writeSettingsFile(table, states)
    if (unknown.length > 0)
      say(`note: ${unknown.join(', ')} could not be read; add them to the file by hand if you need them.`)
    return content
  })
  if (file !== undefined) await writeTextFile(file, text)
  if (options.json) printJson(JSON.parse(text))
  else if (file === undefined) process.stdout.write(text)
  else say(`Saved to ${file}.`)
}
