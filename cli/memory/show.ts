import { pairs, shownCharacter, spaced } from '../../shared/hex.ts'
import { maskHex } from '../../shared/mask.ts'
import { type Dump, titleOf } from '../../shared/memory/dump.ts'
import type { Group } from '../../shared/memory/family.ts'
import { hexAt, type Image, unknownBytes } from '../../shared/memory/image.ts'
import { mapOf } from '../../shared/memory/map.ts'
import { describeRecord, recordJson } from '../../shared/ndef/describe.ts'
import type { NdefRecord } from '../../shared/ndef/record.ts'
import type { CommonOptions } from '../options.ts'
import { columns, print, printJson, say, warn } from '../output.ts'

const asText = (hex: Image) => pairs(hex).map(shownCharacter).join('')

function groupLines({ title, note, rows }: Group, image: Image): string[] {
  const width = Math.max(...rows.map(({ length }) => length))
  const lines = rows.map((row, index) => {
    const hex = hexAt(image, row)
    const isNews = row.note !== rows[index - 1]?.note
    const bytes = `${spaced(hex).padEnd(width * 3 - 1)}  ${asText(hex).padEnd(width)}`
    return `${String(row.address).padStart(5)}  ${bytes}  ${isNews ? row.note : ''}`.trimEnd()
  })
  return ['', note ? `${title} (${note})` : title, ...lines]
}

export const recordLines = (records: NdefRecord[], reveal?: boolean): string[] =>
  records.flatMap((record) => {
    const [kind, content] = describeRecord(record, reveal)
    return content
      .split(/\r?\n/)
      .map((line, index) => `${index === 0 ? `${kind}:` : ' '.repeat(kind.length + 1)} ${line}`)
  })

export function showDump(dump: Dump, { json, reveal }: CommonOptions, withBytes = true): void {
  const map = mapOf(dump)
  const { chip, image, ...rest } = dump
  if (json) {
    const ndef = map.ndef.records?.map(recordJson) ?? null
    printJson({
      type: titleOf(dump),
      chip,
      ...rest,
      image,
      unknownBytes: unknownBytes(image),
      ndef,
      warnings: map.warnings,
    })
  } else {
    print(map.title, ...columns(map.facts.map(([label, value]) => [`  ${label}`, value])))
    if (map.ndef.records?.length) print('', ...recordLines(map.ndef.records, reveal))
    const shown = reveal ? image : maskHex(image, map.secrets)
    for (const group of withBytes ? map.groups : []) print(...groupLines(group, shown))
    if (withBytes && shown !== image) say('Secrets are masked; --reveal shows them.')
  }
  for (const warning of map.warnings) warn(warning)
}
