import { toHex } from '../../hex.ts'
import type { TlvNode } from '../../tlv/parse.ts'
import { valueIn } from '../iso/control.ts'
import { integer, numberIn, plain, type Rule } from './asn1.ts'

/** A file, or with `index` and `length` a part of one. In a file of records, `index` is a record's number. */
export interface Path {
  file: Uint8Array
  index?: number
  length?: number
}

export function pathIn(node: TlvNode | undefined): Path | undefined {
  const file = valueIn(node?.children, '04')
  return (
    file && { file, index: numberIn(valueIn(node?.children, '02')), length: numberIn(valueIn(node?.children, '80')) }
  )
}

export const fileIdOf = ({ file }: Path): string => toHex(file.subarray(-2))

export function describePath({ file, index, length }: Path): string {
  const name = toHex(file).replace(/(.{4})(?=.)/g, '$1/') || 'No file'
  if (length) return `${name}, ${length} bytes from offset ${index ?? 0}`
  return index ? `${name}, record ${index}` : name
}

export const pathRule = (tags: string, label: string, key?: string): Rule => ({
  tags,
  label,
  key,
  inside: [plain('04', 'File'), integer('02', 'Index'), integer('80', 'Length')],
  explain(node) {
    const path = pathIn(node)
    return { explanation: path && describePath(path) }
  },
})
