import { CardscopeError } from './errors.ts'

/** Reads arguments of the form KEY=VALUE. */
export function keyedValues(pairs: string[]): Record<string, string> {
  const values = new Map<string, string>()
  for (const pair of pairs) {
    const [, key, value = ''] = /^\s*([^=]+?)\s*=(.*)$/s.exec(pair) ?? []
    if (!key) throw new CardscopeError('bad-request', `"${pair}" is not of the form KEY=VALUE.`)
    if (values.has(key)) throw new CardscopeError('bad-request', `${key} is given twice.`)
    values.set(key, value)
  }
  return Object.fromEntries(values)
}
