import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { shownBytes } from '../../shared/apdu/exchange.ts'
import { entriesOf } from '../../shared/trace/entries.ts'
import { readTrace } from '../../shared/trace/read.ts'
import { RECORDING_END, readRecording, recordingHeader, recordingLines } from '../../shared/trace/recording.ts'

// Users have files like this one. Never change it: add another for a new version.
const VERSION_1 = String.raw`cardscope recording 1
secrets masked
reader "system" "Lecteur \u00E9 \"1\" #2"
2026-01-02T03:04:05.006Z event 3B00 "Card inserted"
protocol T=0
2026-01-02T03:04:05.100Z apdu 0084000002 -> ABCD9000 (1.250 ms)  # GET CHALLENGE
2026-01-02T03:04:05.200Z apdu 0020008002**** -> 63C2 (30.000 ms)  # VERIFY PIN
2026-01-02T03:04:05.300Z control empty -> empty model="acr1251u" firmware="V1" meaning="Escape" (0.500 ms)
2026-01-02T03:04:05.400Z apdu 00B0000000 -> none problem="timeout" message="Too slow." advice="Wait." (60000.000 ms)  # READ BINARY at 0
2026-01-02T03:05:05.500Z event "Card removed"
end
`
const at = (milliseconds) => ({ time: Date.UTC(2026, 0, 2, 3, 4, 5) + milliseconds, reader: 'Lecteur é "1" #2' })
const table = { model: 'acr1251u', firmware: 'V1' }
const problem = { code: 'timeout', message: 'Too slow.', advice: 'Wait.' }
const RECORDS = [
  { ...at(6), kind: 'event', meaning: 'Card inserted', atr: '3B00', protocol: 'T=0' },
  { ...at(100), kind: 'apdu', command: '0084000002', response: 'ABCD9000', duration: 1.25 },
  { ...at(200), kind: 'apdu', command: '0020008002****', response: '63C2', duration: 30 },
  { ...at(300), kind: 'control', command: '', response: '', duration: 0.5, table, meaning: 'Escape' },
  { ...at(400), kind: 'apdu', command: '00B0000000', response: null, duration: 60_000, problem },
  { ...at(60_500), kind: 'event', meaning: 'Card removed', atr: null },
]

const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le')
const saved = (entries, reveal) =>
  recordingHeader(reveal) + entries.map((entry) => recordingLines(entry, reveal)).join('') + RECORDING_END

describe('version 1', () => {
  test.for([
    ['as written', (text) => Buffer.from(text)],
    ['with a byte-order mark', (text) => Buffer.from(`\ufeff${text}`)],
    ['in UTF-16 with CRLF', (text) => utf16(text.replaceAll('\n', '\r\n'))],
    ['in UTF-16, high byte first', (text) => utf16(text).swap16()],
    [
      'with tabs and indentation',
      (text) => Buffer.from(text.replace(/ (->|apdu|recording) /g, '\t$1\t').replace(/^/gm, ' \t')),
    ],
    [
      'with comments in a code page',
      (text) => Buffer.from(`# café\n${text.replaceAll('\n', ' # "é end\n\n')}`, 'latin1'),
    ],
    ['with no last line end', (text) => Buffer.from(text.trimEnd())],
  ])('opens %s', ([, encode]) => {
    expect(readTrace(encode(VERSION_1), 'a')).toEqual({
      format: 'Cardscope recording',
      hasDates: true,
      records: RECORDS,
      warnings: [],
    })
  })

  test('is what is written', () => {
    const entries = [...entriesOf(readRecording(VERSION_1))]
    const lines = entries.map((entry) => recordingLines(entry, false, entry.reader)).join('')
    expect(lines).toBe(VERSION_1.replace(/^[a-z].*\n/gm, ''))
  })

  test('cut at any byte, gives whole entries and says so, even if an editor ends the line', () => {
    for (let length = 1; length < VERSION_1.length - 1; length++) {
      const text = VERSION_1.slice(0, length)
      const whole = text.match(/(ms\)|"Card \w+")/g)?.length ?? 0
      for (const cut of length > 21 ? [text, `${text}\n`] : [text]) {
        const { records, warnings } = readRecording(cut)
        expect(records.map((each) => ({ ...each, protocol: 0 }))).toEqual(
          RECORDS.slice(0, whole).map((each) => ({ ...each, protocol: 0 })),
        )
        expect(warnings).toEqual([expect.stringMatching(/cut off (in|after) line \d/)])
      }
    }
  })
})

test('a newer version is refused', () => {
  expect(() => readTrace(Buffer.from('cardscope recording 2\nanything\n'), 'new.cslog')).toThrow(
    /new.cslog: .*version 2.*version 1/,
  )
})

test('unknown and damaged lines are skipped with a warning, and unknown attributes without', () => {
  const lines = [
    '- bookmark "x"',
    '- apdu 0*8* -> 9000 (1 ms)',
    '- apdu 00 -> 9000 colour="red" (1 ms)',
    ...Array(20).fill('?'),
  ]
  const { records, warnings } = readRecording(`cardscope recording 1\n${lines.join('\n')}\nend`)
  expect(records).toMatchObject([{ command: '00', response: '9000', time: null }])
  expect(warnings.slice(0, 2)).toEqual([
    'Line 2 is of an unknown kind, and was skipped.',
    'Line 3 is damaged, and was skipped.',
  ])
  expect(warnings.slice(10)).toEqual(['12 more lines were skipped.'])
})

test('a model that only a later release knows does not keep the file from opening', () => {
  const text = 'cardscope recording 1\n- control E0 -> E1 model="acr9999" meaning="Wink" (1 ms)\nend'
  expect([...entriesOf(readRecording(text))]).toMatchObject([{ meaning: 'Wink', response: 'E1' }])
})

test('any text comes back as it was, and forges no line', () => {
  const forged = fc.constantFrom('"\nend\n', '\\', '\u2028- event "x"', '\ud800', '" (1 ms) #', '\r\0\ufeff')
  const text = fc.oneof(fc.string({ unit: 'binary', minLength: 1 }), forged)
  const property = fc.property(text, text, text, (name, meaning, message) => {
    const stamp = { id: 1, time: 1500.25, reader: { module: message, name }, meaning }
    const failed = {
      ...stamp,
      kind: 'apdu',
      command: '00',
      response: null,
      duration: 0,
      problem: { code: 'timeout', message },
    }
    const file = saved([{ ...stamp, kind: 'event', atr: null }, failed], false)
    expect(file).toMatch(/^([ -~]+\n){7}$/)
    const records = [{ reader: name, meaning, time: 1500.25 }, { problem: { message } }]
    expect(readRecording(file)).toMatchObject({ records, warnings: [], hasDates: false })
  })
  fc.assert(property, { seed: 1 })
})

test("a script's secret is masked in the file; or, if it is revealed there, when the file is opened", () => {
  const entry = { id: 1, kind: 'apdu', time: 0, reader: { module: 'm', name: 'n' }, duration: 1, meaning: '' }
  const secret = { command: '8055000002CAFE', response: 'BEEF9000' }
  Object.assign(entry, secret, {
    commandSecrets: [{ offset: 5, length: 2 }],
    responseSecrets: [{ offset: 0, length: 2 }],
  })
  expect(saved([entry], false)).not.toMatch(/CAFE|BEEF/)
  const [opened] = entriesOf(readRecording(saved([entry], true)))
  expect(shownBytes(opened, false)).toEqual({ command: '8055000002****', response: '****9000' })
  expect(shownBytes(opened, true)).toEqual(secret)
})
