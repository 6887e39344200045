import type { Exchange } from '../shared/apdu/conversation.ts'
import { decodeResponse } from '../shared/apdu/decode.ts'
import { contextOf, shownBytes, statusOf } from '../shared/apdu/exchange.ts'
import { DONE, decodeControlReply, operationIn } from '../shared/control/describe.ts'
import { fieldLines } from '../shared/field-text.ts'
import { fromHex, pairs, shownCharacter, spaced } from '../shared/hex.ts'
import type { SendResult } from '../shared/log.ts'
import { maskFields, withoutSecretTags } from '../shared/mask.ts'
import type { CommonOptions } from './options.ts'
import { print, printJson } from './output.ts'

const ROW_BYTES = 16

export function dataLines(hex: string): string[] {
  const bytes = pairs(hex)
  return Array.from({ length: Math.ceil(bytes.length / ROW_BYTES) }, (_, index) => {
    const row = bytes.slice(index * ROW_BYTES, (index + 1) * ROW_BYTES)
    return `< ${row.join(' ').padEnd(ROW_BYTES * 3)} ${row.map(shownCharacter).join('')}`
  })
}

function wireLine(exchange: Exchange, reveal: boolean): string {
  const { command, response } = shownBytes(exchange, reveal)
  const size = (response?.length ?? 0) / 2 - 2
  return `  wire: ${spaced(command)}  ->  ${size > 0 ? `(${size} bytes) ` : ''}${spaced(response?.slice(-4) ?? '')}`
}

function textLines(result: SendResult, reveal: boolean): string[] {
  const { command, response } = shownBytes(result, reveal)
  const status = statusOf(result)
  const isAsTyped = result.wire.length === 1 && result.wire[0]?.command === result.command
  const { fields } = decodeResponse(fromHex(result.response), contextOf(result))
  const shown = reveal ? fields : withoutSecretTags(fields, result.responseSecrets ?? [])
  const objects = shown.find(({ role }) => role === 'data')?.children ?? []
  return [
    `> ${spaced(command)}  ${result.meaning}`,
    ...(isAsTyped ? [] : result.wire.map((exchange) => wireLine(exchange, reveal))),
    ...dataLines((status ? response?.slice(0, -4) : response) ?? ''),
    status ? `< ${spaced(status.sw)}  ${status.meaning}` : '  The reply has no status word.',
    ...(status?.hint ? [`  ${status.hint}`] : []),
    ...fieldLines(reveal ? objects : maskFields(objects, result.responseSecrets)),
  ]
}

/** A command to the reader itself, and its reply with the model's reading of it. */
export function controlLines(exchange: Exchange, reveal = false): string[] {
  const { command, response } = shownBytes(exchange, reveal)
  const verdict = exchange.control?.verdict
  const operation = operationIn(exchange)
  const { fields } = decodeControlReply(operation, fromHex(exchange.response ?? ''))
  const isTelling = verdict?.outcome !== 'warning' && fields.some(({ role }) => role === 'data' || role === 'parameter')
  return [
    `> ${spaced(command)}  ${exchange.meaning}`,
    ...(response ? dataLines(response) : ['< (no data)']),
    ...(verdict && verdict.meaning !== DONE ? [`  ${verdict.meaning}`] : []),
    ...(isTelling ? fieldLines(reveal ? fields : maskFields(fields, exchange.responseSecrets)) : []),
  ]
}

export function resultJson(result: SendResult, reveal: boolean) {
  const { command, response } = shownBytes(result, reveal)
  return { command, response, wire: result.wire.map((each) => shownBytes(each, reveal)) }
}

export function printResult(result: SendResult, { json, reveal = false }: CommonOptions): void {
  if (json) printJson(resultJson(result, reveal))
  else print(...(result.control ? controlLines(result, reveal) : textLines(result, reveal)))
}
