import { useEffect, useMemo } from 'react'
import { DECODER_NAMES, DECODERS, type DecoderName } from '../../shared/decoders.ts'
import { scanHex, toHex } from '../../shared/hex.ts'
import { maskFields, secretSpans } from '../../shared/mask.ts'
import { useApp } from '../app/store.ts'
import { AtrView } from '../card/atr-view.tsx'
import { readDraft } from '../console/draft.ts'
import { inspect } from '../inspector/store.ts'
import { Button } from '../ui/button.tsx'
import { Callout } from '../ui/callout.tsx'
import { EmptyState } from '../ui/empty-state.tsx'
import { HexInput } from '../ui/hex-input.tsx'
import { hexRuns, rangeOf } from '../ui/hex-runs.ts'
import { Segmented } from '../ui/segmented.tsx'
import { Warnings } from '../ui/warnings.tsx'
import { Outline } from './outline.tsx'
import { setDecodeText, showDecoder, useDecode } from './store.ts'

const TITLES = Object.fromEntries(DECODER_NAMES.map((name) => [name, DECODERS[name].title])) as Record<
  DecoderName,
  string
>

function decodeText(kind: DecoderName, text: string, commandText: string) {
  const scan = scanHex(text)
  const asked = scanHex(kind === 'sw' ? commandText : '')
  const { fields, warnings } = DECODERS[kind].decode(scan.bytes, asked.bytes.length >= 4 ? asked.bytes : undefined)
  const error = scan.error?.message ?? (asked.error && `The command: ${asked.error.message}`)
  return { scan, hex: toHex(scan.bytes), fields, warnings, secrets: secretSpans(fields), error }
}

export function DecodeTab() {
  const { kind, texts, command } = useDecode()
  const reveal = useApp((state) => state.reveal)
  const { title, example } = DECODERS[kind]
  const text = texts[kind] ?? ''
  const { scan, hex, fields, warnings, secrets, error } = useMemo(
    () => decodeText(kind, text, command),
    [kind, text, command],
  )
  useEffect(() => {
    inspect(hex ? { title: 'Pasted bytes', sections: [{ name: title, hex, fields, secrets }] } : null)
  }, [title, hex, fields, secrets])

  const asked = readDraft(command, true)
  const hidden = reveal ? [] : secrets
  // A command is masked as in the Console, even where a mistake stops it from being read.
  const hiddenText =
    kind === 'apdu' && !reveal ? readDraft(text, true).hidden : hidden.map((span) => rangeOf(text, scan, span))
  return (
    <div className="flex min-h-full flex-col gap-2.5 px-4 py-2.5">
      <div className="flex items-center gap-2">
        <Segmented label="Read the bytes as" value={kind} choices={TITLES} onChange={showDecoder} />
      </div>
      <div className="flex">
        <HexInput
          autoFocus
          aria-label="Bytes to decode"
          placeholder="Paste hex in any form"
          value={text}
          runs={hexRuns(text, scan, fields, hiddenText)}
          onChange={({ target }) => setDecodeText(target.value)}
        />
      </div>
      {kind === 'sw' && (
        <div className="flex items-baseline gap-2">
          <span className="text-sm text-muted">In answer to</span>
          <HexInput
            aria-label="The command that it answers"
            placeholder="The command, if you know it"
            value={command}
            runs={hexRuns(command, asked, asked.fields, reveal ? [] : asked.hidden)}
            onChange={({ target }) => useDecode.setState({ command: target.value })}
          />
        </div>
      )}
      {error && <Callout tone={scan.error?.unfinished ? 'warning' : 'error'} message={error} />}
      {hex && kind === 'atr' && <AtrView atr={hex} />}
      {hex && kind !== 'atr' && (
        <>
          <Warnings warnings={warnings} />
          <Outline fields={maskFields(fields, hidden)} />
        </>
      )}
      {!hex && !error && (
        <div className="grid flex-1">
          <EmptyState
            title="Decode bytes from anywhere"
            text="Paste them from a log, a manual or source code. No reader is needed."
          >
            <Button onClick={() => setDecodeText(example)}>Show an example</Button>
          </EmptyState>
        </div>
      )}
    </div>
  )
}
