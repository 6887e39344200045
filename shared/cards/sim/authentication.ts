import type { Command } from '../../apdu/command.ts'
import type { Field } from '../../field.ts'
import { layout, oneOf, type Part } from './layout.ts'

// AUTHENTICATE (3GPP TS 31.102, 7.1) and RUN GSM ALGORITHM.

const GSM = 0
const AKA = 1
const CONTEXTS = ['GSM', 'AKA', 'group call or HTTP Digest', '', 'GBA', 'MBMS', 'local key']
const SUCCESS = 0xdb
const OUT_OF_STEP = 0xdc

export const contextOf = ({ p2 }: Command): string | undefined => CONTEXTS[p2 & 7] || undefined

/** Values that each follow their length, from `from` on. */
function values(bytes: Uint8Array, from: number, labels: readonly string[], secret?: boolean): Part[] {
  let at = from
  return labels.flatMap((label): Part[] => {
    const length = bytes[at]
    at += 1 + (length ?? 0)
    return length === undefined
      ? []
      : [
          [1, 'Length'],
          [length, label, { secret }],
        ]
  })
}

export function challengeFields({ cla, p2, data }: Command): Field[] | undefined {
  if (cla === 0xa0 || (p2 & 7) > AKA) return undefined
  return layout(data, values(data, 0, ['Random challenge (RAND)', 'Authentication token (AUTN)']))
}

export function answerFields({ cla, p2 }: Command, data: Uint8Array): Field[] {
  const [response, kc] = ['Response (SRES)', 'Ciphering key (Kc)']
  const secret = true
  if (cla === 0xa0)
    return layout(data, [
      [4, response, { secret }],
      [8, kc, { secret }],
    ])
  if ((p2 & 7) === GSM) return layout(data, values(data, 0, [response, kc], secret))
  if ((p2 & 7) !== AKA) return layout(data, [[data.length, 'Response', { secret }]])
  const outcome: Part = [1, 'Outcome', oneOf({ [SUCCESS]: 'Success', [OUT_OF_STEP]: 'Sequence number out of step' })]
  const keys = ['Response (RES)', 'Ciphering key (CK)', 'Integrity key (IK)', kc]
  return layout(data, [outcome, ...values(data, 1, data[0] === OUT_OF_STEP ? ['Token (AUTS)'] : keys, secret)])
}
