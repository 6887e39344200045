import { toNumber } from '../../bytes.ts'
import { CardscopeError } from '../../errors.ts'
import { fromHex, toHex } from '../../hex.ts'
import type { CardApplication } from '../application.ts'
import type { PinSpec } from '../pins.ts'
import { getData, getProcessingOptions, pdolFault, select } from './commands.ts'
import { emvDialect } from './dialect.ts'
import { guess, survey } from './directory.ts'
import { explore } from './explore.ts'
import { TITLE } from './facts.ts'
import { FORMS } from './forms.ts'
import { isDirectory } from './names.ts'
import { LIST } from './notes.ts'
import { valueIn } from './objects.ts'

const prelude: PinSpec['prelude'] = {
  name: 'GET PROCESSING OPTIONS',
  cost: 'Many cards take a PIN only after GET PROCESSING OPTIONS, which may advance the transaction counter.',
  command(fci) {
    const pdol = valueIn(fci, LIST.pdol)
    const fault = pdolFault(pdol)
    if (fault)
      throw new CardscopeError('refused', `The card cannot begin a transaction. ${fault}`, 'The PIN was not sent.')
    return getProcessingOptions(pdol)
  },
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
      prelude,
      note: 'Wrong tries also count in shops. Many cards refuse a PIN over the air, or in plain text.',
    },
  ]
}

export const emv: CardApplication = {
  dialect: emvDialect,
  title: TITLE,
  survey,
  guess,
  explore,
  forms: FORMS,
  pins,
}
