import { buildCommand, parseCommand } from '../../shared/apdu/command.ts'
import { equal, toNumber, utf8 } from '../../shared/bytes.ts'
import { CardscopeError, messageOf } from '../../shared/errors.ts'
import { hexByte, parseHex, scanHex, spaced } from '../../shared/hex.ts'
import { visible } from '../../shared/text.ts'

/** The builder's boxes, as typed. */
export interface Form {
  cla: string
  ins: string
  p1: string
  p2: string
  data: string
  dataAs: 'hex' | 'text'
  le: string
  extended: boolean
}

export function formOf(text: string): Form {
  const { bytes, error } = scanHex(text)
  const { cla, ins, p1, p2, data, leSpan, extended } = parseCommand(bytes)
  // Where reading stopped early, as at the asterisks of a recalled PIN, the last byte may be Lc.
  const le = leSpan && !error ? spaced(bytes.subarray(extended ? -2 : -1)) : ''
  const header = { cla: hexByte(cla), ins: hexByte(ins), p1: hexByte(p1), p2: hexByte(p2) }
  return { ...header, data: spaced(data), dataAs: 'hex', le, extended }
}

function readBox(name: string, text: string, sizes?: number[]): Uint8Array {
  try {
    const bytes = parseHex(text)
    if (sizes && !sizes.includes(bytes.length))
      throw new Error(`Give ${sizes.length > 1 ? 'one or two bytes' : 'one byte'} in hex.`)
    return bytes
  } catch (error) {
    throw new CardscopeError('bad-hex', `${name}: ${messageOf(error)}`)
  }
}

const dataOf = ({ data, dataAs }: Form) => (dataAs === 'text' ? utf8(data) : readBox('Data', data))

/** The same data bytes, written the other way. */
export function withDataAs(form: Form, dataAs: Form['dataAs']): Form {
  const bytes = dataOf(form)
  if (dataAs === 'hex') return { ...form, dataAs, data: spaced(bytes) }
  const data = new TextDecoder().decode(bytes)
  if (equal(utf8(data), bytes) && visible(data) === data) return { ...form, dataAs, data }
  throw new CardscopeError('bad-request', 'Data: these bytes are not text. Empty the box to type text.')
}

/** Throws an error that names the box at fault. */
export function commandOf(form: Form): Uint8Array {
  const byte = (name: 'cla' | 'ins' | 'p1' | 'p2') => toNumber(readBox(name.toUpperCase(), form[name], [1]))
  const header = { cla: byte('cla'), ins: byte('ins'), p1: byte('p1'), p2: byte('p2') }
  const data = dataOf(form)
  const le = readBox('Le', form.le, [0, 1, 2])
  const expected = le.length === 0 ? undefined : toNumber(le) || 256 ** le.length
  return buildCommand({ ...header, data, expected, extended: form.extended || le.length === 2 })
}
