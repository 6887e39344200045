import { decodeResponse } from '../apdu/decode.ts'
import { contextOf, statusOf } from '../apdu/exchange.ts'
import { joinBytes } from '../bytes.ts'
import type { Selected } from '../cards/dialect.ts'
import type { Field, Span } from '../field.ts'
import { fromHex, spaced } from '../hex.ts'
import type { SendResult } from '../log.ts'
import type { Source } from './types.ts'

/** What came of one command, or of several that read one thing. */
export interface Reply {
  data: Uint8Array
  /** 0 where there was no answer. */
  sw: number
  /** The card did as it was asked. */
  ok: boolean
  /** A recording has no answer to it, which says nothing about the card. */
  isUnrecorded?: boolean
  /** The status word with its meaning, or why there was no answer. */
  status: string
  /** `data` as the log decodes it. */
  fields(): Field[]
  secrets: Span[]
  isRedacted?: boolean
  sources: Source[]
  selected?: Selected
}

/** A SIM's 91xx is success with a toolkit command waiting; DESFire's 91AF has more to come. */
const isSuccess = (sw: number, cla: string) =>
  sw === 0x9000 || (cla === '90' ? sw === 0x9100 || sw === 0x91af : sw >> 8 === 0x91)

export function replyOf(result: SendResult): Reply {
  const { command, response, responseSecrets = [], redacted, wire, selected } = result
  const bytes = fromHex(response)
  const sw = Number.parseInt(response.slice(-4), 16)
  return {
    data: bytes.subarray(0, -2),
    sw,
    ok: isSuccess(sw, command.slice(0, 2)),
    status: `${spaced(response.slice(-4))}, ${statusOf(result)?.meaning}`,
    fields() {
      const data = decodeResponse(bytes, contextOf(result)).fields.find(({ role }) => role === 'data')
      return data ? (data.children ?? [data]) : []
    },
    secrets: responseSecrets,
    isRedacted: redacted,
    sources: wire.slice(-1).map(({ id }) => ({ entry: id, command })),
    selected,
  }
}

export const noReply = (status: string, isUnrecorded?: boolean): Reply => ({
  data: new Uint8Array(),
  sw: 0,
  ok: false,
  isUnrecorded,
  status,
  fields: () => [],
  secrets: [],
  sources: [],
})

/** The pieces of a file or of a long answer as one reply. It has the status of the last, and no fields of its own. */
export function joinReplies(pieces: readonly [Reply, ...Reply[]]): Reply {
  const secrets: Span[] = []
  let before = 0
  for (const piece of pieces) {
    for (const { offset, length } of piece.secrets) secrets.push({ offset: before + offset, length })
    before += piece.data.length
  }
  const last = pieces.at(-1) as Reply
  return {
    ...last,
    data: joinBytes(pieces.map(({ data }) => data)),
    fields: pieces.length === 1 ? last.fields : () => [],
    secrets,
    isRedacted: pieces.some(({ isRedacted }) => isRedacted) || undefined,
    sources: pieces.flatMap(({ sources }) => sources),
  }
}
