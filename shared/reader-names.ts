import { CardscopeError } from './errors.ts'

// Finding a reader by what a user typed.

export const listed = (readers: { name: string }[]) => readers.map(({ name }) => `"${name}"`).join(', ')

export const nameFits = (name: string, text = ''): boolean => name.toLowerCase().includes(text.toLowerCase())

/** Those that `text` fits. A whole name wins, or a reader whose name begins another's could never be chosen. */
export function named<Reader extends { name: string }>(readers: Reader[], text?: string): Reader[] {
  const exact = readers.filter(({ name }) => name.toLowerCase() === text?.toLowerCase())
  return exact.length > 0 ? exact : readers.filter(({ name }) => nameFits(name, text))
}

export const noneNamed = (readers: { name: string }[], text?: string): CardscopeError =>
  new CardscopeError('no-reader', `No reader's name contains "${text}".`, `The readers are: ${listed(readers)}.`)
