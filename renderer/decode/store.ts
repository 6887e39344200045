import { create } from 'zustand'
import type { DecoderName } from '../../shared/decoders.ts'
import { showTab } from '../app/store.ts'

interface DecodeState {
  kind: DecoderName
  /** Each kind keeps its own text. */
  texts: Partial<Record<DecoderName, string>>
  /** For a response: the command that it answers. */
  command: string
}

export const useDecode = create<DecodeState>(() => ({ kind: 'atr', texts: {}, command: '' }))

export function showDecoder(kind: DecoderName): void {
  useDecode.setState({ kind })
  showTab('decode')
}

export const pasteAtr = (): void => showDecoder('atr')

export const setDecodeText = (text: string): void =>
  useDecode.setState(({ kind, texts }) => ({ texts: { ...texts, [kind]: text } }))
