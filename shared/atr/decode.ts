import { quoted, xor } from '../bytes.ts'
import { bitFields, byteField, type Decoded, decoded, type Field, field, missingField } from '../field.ts'
import { hexByte, toHex } from '../hex.ts'
import { count } from '../text.ts'
import { fitsTypeB, isContactless, typeBFields } from './contactless.ts'
import { historicalFields } from './historical.ts'
import { identify } from './identify.ts'
import { followingBytes, interfaceField } from './interface-bytes.ts'
import { CONVENTIONS, type Fact, speedOf, transmissionFacts } from './parameters.ts'
import { type AtrLayout, historicalBytes, MAX_ATR_BYTES, offeredProtocols, parseAtr } from './parse.ts'
import { storageCard, storageFields } from './storage-cards.ts'

export interface DecodedAtr extends Decoded {
  atr: string
  /** Every T on offer except 15, in rising order. */
  protocols: number[]
  historical: string
  tck: 'absent' | 'correct' | 'wrong'
  /** Null for a reserved code. */
  fi: number | null
  di: number | null
  identified: string[]
  summary: Fact[]
}

function startFields([ts, t0]: Uint8Array): Field[] {
  if (ts === undefined) return [missingField(0, 'TS', 'The ATR is empty.')]
  const convention = CONVENTIONS[ts]
  const first = byteField(0, ts, 'TS', {
    role: 'header',
    explanation: convention && `${convention} convention`,
    warning: convention ? undefined : `TS is ${hexByte(ts)}; an ATR starts with 3B or 3F.`,
  })
  if (t0 === undefined) return [first, missingField(1, 'T0', 'The ATR ends before T0.')]
  const children = bitFields(1, t0, [followingBytes(1), [0x0f, 'Historical bytes', String]])
  return [first, byteField(1, t0, 'T0', { role: 'header', explanation: 'Format byte', children })]
}

function historicalField(bytes: Uint8Array, layout: AtrLayout): Field {
  const { offset, length, announced } = layout.historical
  const historical = historicalBytes(bytes, layout)
  const whole = field(bytes, offset, length, 'Historical bytes', { role: 'data' })
  if (length < announced) {
    return { ...whole, warning: `The ATR is cut short: it has ${length} of ${count(announced, 'historical byte')}.` }
  }
  const storage = storageCard(historical)
  if (storage) {
    const explanation = 'A storage card, as the reader describes it (PC/SC part 3)'
    return { ...whole, explanation, children: storageFields(bytes, offset, length, storage) }
  }
  const contactless = isContactless(bytes)
  if (contactless && fitsTypeB(historical)) {
    return { ...whole, explanation: 'Read as ISO 14443-4 type B', children: typeBFields(bytes, offset) }
  }
  const explanation = quoted(historical) ?? (contactless ? 'From the ATS, if this is ISO 14443-4 type A' : undefined)
  return { ...whole, explanation, children: historicalFields(bytes, layout.historical) }
}

function endFields(bytes: Uint8Array, { tck, needsTck, end }: AtrLayout): Field[] {
  const fields: Field[] = []
  if (tck) {
    const correct = tck.value === tck.expected
    fields.push(
      byteField(tck.offset, tck.value, 'TCK', {
        role: 'check',
        explanation: correct ? 'The checksum is correct' : undefined,
        warning: correct ? undefined : `TCK is ${hexByte(tck.value)}, but should be ${hexByte(tck.expected)}.`,
      }),
    )
  } else if (needsTck) {
    fields.push(missingField(end, 'TCK', 'TCK is missing; only an ATR with nothing but T=0 may leave it out.'))
  }
  const extra = bytes.length - end
  if (extra > 0) {
    const isChecksum = !needsTck && extra === 1 && xor(bytes.subarray(1)) === 0
    const aside = isChecksum ? ' It would be a correct TCK, but an ATR with only T=0 has none.' : ''
    const warning = `${count(extra, 'extra byte')} after the end of the ATR.${aside}`
    fields.push(field(bytes, end, extra, 'Extra bytes', { warning }))
  }
  if (end > MAX_ATR_BYTES) {
    fields.push(missingField(bytes.length, 'Too long', `The ATR has ${end} bytes; the limit is ${MAX_ATR_BYTES}.`))
  }
  return fields
}

function atrFields(bytes: Uint8Array, layout: AtrLayout): Field[] {
  const { missing, historical } = layout
  const fields = [...startFields(bytes), ...layout.interfaceBytes.map((byte) => interfaceField(byte, layout))]
  if (missing)
    return [...fields, missingField(bytes.length, missing, `The ATR is cut short: it ends before ${missing}.`)]
  if (historical.announced > 0) fields.push(historicalField(bytes, layout))
  return historical.length < historical.announced ? fields : [...fields, ...endFields(bytes, layout)]
}

function summarise(bytes: Uint8Array, layout: AtrLayout, tck: DecodedAtr['tck']): Fact[] {
  if (bytes.length < 2) return []
  const storage = storageCard(historicalBytes(bytes, layout))
  const protocols = offeredProtocols(layout).map((protocol) => `T=${protocol}`)
  const checksum = {
    absent: layout.needsTck ? 'Missing' : 'None, as T=0 needs none',
    correct: 'Correct',
    wrong: 'Wrong',
  }
  // A reader's made-up ATR says nothing about voltage or timing.
  const link = isContactless(bytes)
    ? [{ label: 'Interface', value: storage?.standard ?? 'Contactless, ISO 14443-4' }]
    : transmissionFacts(bytes[0] ?? 0, layout)
  return [
    { label: 'Protocols', value: protocols.join(', '), isDefault: layout.indicated.length === 0 },
    ...link,
    { label: 'Checksum', value: checksum[tck] },
  ]
}

/** Decodes an answer to reset. Never throws: what is wrong with the bytes is in `warnings`. */
export function decodeAtr(bytes: Uint8Array): DecodedAtr {
  const layout = parseAtr(bytes)
  const { fi, di } = speedOf(layout)
  const tck = !layout.tck ? 'absent' : layout.tck.value === layout.tck.expected ? 'correct' : 'wrong'
  return {
    atr: toHex(bytes),
    protocols: offeredProtocols(layout).sort((a, b) => a - b),
    historical: toHex(historicalBytes(bytes, layout)),
    tck,
    fi,
    di,
    identified: identify(bytes),
    summary: summarise(bytes, layout, tck),
    ...decoded(atrFields(bytes, layout)),
  }
}
