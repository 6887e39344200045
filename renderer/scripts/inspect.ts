import { baseName } from '../../shared/script/workbench.ts'
import { call } from '../bridge/client.ts'
import { describeWire } from '../console/subjects.ts'
import { inspect } from '../inspector/store.ts'
import { cardSubject, exchangeSubject } from '../inspector/subjects.ts'

/** Opens in the inspector what a line of the last run sent. */
export async function inspectLine(file: string, line: number): Promise<void> {
  const found = await call('script.exchange', { file, line })
  const where = `${baseName(file)}, line ${line}`
  if (!found) return
  if ('atr' in found) inspect(cardSubject('Reset', where, found.atr))
  else inspect(exchangeSubject(found.exchange, `${where}, ${describeWire(found.wire)}`, found.isApdu))
}
