import { CARD_KINDS, READER_MODELS } from '../../shared/simulator/catalogue.ts'
import type { CommonOptions } from '../options.ts'
import { columns, print, printJson } from '../output.ts'

export function simList({ json }: CommonOptions): void {
  if (json) {
    for (const { name, title, slots } of READER_MODELS) printJson({ kind: 'model', name, title, slots })
    for (const { name, title, interface: usual, isDual, group } of CARD_KINDS)
      printJson({ kind: 'card', name, title, interface: usual, isDual, group })
    return
  }
  const models = READER_MODELS.map(({ name, title, slots }) => {
    const usual = slots.map((slot) => `${slot.interface} slot${slot.defaultCard ? ` with ${slot.defaultCard}` : ''}`)
    return [`  ${name}`, title, usual.join(', ')]
  })
  const cards = columns(
    CARD_KINDS.map((card) => [`  ${card.name}`, card.title, card.isDual ? 'contact or contactless' : card.interface]),
  )
  print('Readers', ...columns(models))
  for (const group of new Set(CARD_KINDS.map((card) => card.group))) {
    print('', `Cards: ${group}`, ...cards.filter((_, index) => CARD_KINDS[index]?.group === group))
  }
  print('', 'Use one with --sim MODEL, --sim MODEL=CARD, --sim MODEL=DUMP-FILE or --sim MODEL=none.')
}
