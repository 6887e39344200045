import { toNumber } from '../../bytes.ts'
import type { Branch } from '../../explore/branch.ts'
import type { Probe, Reply } from '../../explore/probe.ts'
import { fromHex, toHex } from '../../hex.ts'
import { date, digits } from '../../tlv/values.ts'
import type { CardApplication } from '../application.ts'
import type { PinSpec } from '../pins.ts'
import { getData, getProcessingOptions, select } from './commands.ts'
import { emvDialect } from './dialect.ts'
import { guess, survey } from './directory.ts'
import { isDirectory } from './names.ts'
import { valueIn } from './objects.ts'
import { Records } from './records.ts'

async function explore(probe: Probe, branch: Branch, selection: Reply): Promise<void> {
  if (isDirectory(branch.application.aid)) return
  const records = new Records(probe, branch, (record, { data }) => {
    const [pan, expiry] = [valueIn(data, '5A'), valueIn(data, '5F24')]
    record.fact('Card number', pan && digits(pan), true).fact('Expires', expiry && date(expiry))
  })
  let afl: Uint8Array | undefined
  if (probe.hasConsent('GET PROCESSING OPTIONS, which may advance the transaction counter of a payment card.')) {
    const reply = await probe.send(getProcessingOptions(valueIn(selection.data, '9F38')))
    branch.add('object', 'Processing options').fill(reply)
    afl = valueIn(reply.data, '94') ?? valueIn(reply.data, '80')?.subarray(2)
  }
  await (afl ? records.readListed(afl) : records.scan())
}

function pins(aid: string | null): PinSpec[] {
  if (!aid || isDirectory(aid)) return []
  const read = (data: Uint8Array) => {
    const tries = valueIn(data, '9F17')
    return tries?.length === 1 ? toNumber(tries) : null
  }
  return [
    {
      id: 'pin',
      label: 'Offline PIN',
      select: [toHex(select(fromHex(aid)))],
      cla: 0,
      reference: 0x80,
      format: 'format2',
      min: 4,
      max: 12,
      isNumeric: true,
      tries: { command: toHex(getData('9F17')), read },
      note: 'Wrong tries also count in shops. Many cards refuse a PIN over the air, in plain text, or outside a transaction.',
    },
  ]
}

export const emv: CardApplication = {
  dialect: emvDialect,
  title: 'Payment application',
  survey,
  guess,
  explore,
  forms: [],
  pins,
}
