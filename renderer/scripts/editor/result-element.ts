import { spaced } from '../../../shared/hex.ts'
import { maskHex } from '../../../shared/mask.ts'
import type { LineResult } from '../../../shared/script/workbench.ts'
import { count, grouped, visible } from '../../../shared/text.ts'

function shownData({ data }: LineResult, reveal: boolean): string {
  if (!data) return ''
  const hex = spaced(reveal ? data.hex : maskHex(data.hex, data.secrets))
  return data.length > data.hex.length / 2 ? `${hex} … (${count(data.length, 'byte')})` : hex
}

/** A line's result in full, for its tooltip and for screen readers. */
export function resultText(result: LineResult, reveal: boolean): string {
  const { passed, sw = '', text, failures } = result
  const verdict = passed === undefined ? '' : passed ? 'As expected' : 'Not as expected'
  const rounds = `Ran ${count(result.count, 'time')}${failures > 0 ? `, ${grouped(failures)} failed` : ''}`
  const parts = [
    sw && verdict,
    `${spaced(sw)} ${visible(text)}`.trim(),
    shownData(result, reveal),
    result.count > 1 && rounds,
  ]
  return parts.filter(Boolean).join('. ')
}

const span = (className: string, textContent: string) =>
  Object.assign(document.createElement('span'), { className, textContent })

export function resultElement(result: LineResult, reveal: boolean): HTMLElement {
  const { passed, sw, outcome, text, hasExchange } = result
  const element = span(hasExchange ? 'cm-result cm-linked' : 'cm-result', '')
  element.title = resultText(result, reveal)
  element.append(
    passed === undefined
      ? span('cm-verdict', '')
      : passed
        ? span('cm-verdict cm-ok', '✓')
        : span('cm-verdict cm-error', '✗'),
    sw ? span(`cm-${outcome}`, spaced(sw)) : '',
    span('cm-detail', shownData(result, reveal) || visible(text)),
    result.count > 1 ? span('cm-count', `×${grouped(result.count)}`) : '',
  )
  if (passed === false) element.classList.add('cm-failed')
  return element
}
