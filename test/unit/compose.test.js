import { afterAll, describe, expect, test } from 'vitest'
import { parseCommand } from '../../shared/apdu/command.ts'
import { shownBytes } from '../../shared/apdu/exchange.ts'
import { commandMeaning } from '../../shared/apdu/instructions.ts'
import { commandSecrets } from '../../shared/apdu/secrets.ts'
import { concat } from '../../shared/bytes.ts'
import { APPLICATIONS } from '../../shared/cards/applications.ts'
import { compose, isSecretInput, settledValue, withSamples } from '../../shared/cards/compose.ts'
import { toHex } from '../../shared/hex.ts'
import { maskHex } from '../../shared/mask.ts'
import { openCard } from '../support/explore.js'
import { cleanUp } from '../support/processes.js'

afterAll(cleanUp)

describe.each(Object.entries(APPLICATIONS))('the forms of %s', (application, { forms }) => {
  test('have names of their own', () => {
    const ids = forms.map(({ id }) => id)
    expect(ids.filter((id, index) => !/^[a-z\d]+(-[a-z\d]+)*$/.test(id) || ids.indexOf(id) < index)).toEqual([])
  })

  test.each(forms.map((form) => [form.id, form]))('%s makes a command that the log names', (_, form) => {
    const { inputs } = form
    expect(new Set(inputs.map(({ key }) => key)).size).toBe(inputs.length)
    expect(inputs.filter((input) => input.initial && settledValue(input, input.initial) === undefined)).toEqual([])
    const needed = Object.entries(withSamples(form, {})).filter(
      (_, index) => settledValue(inputs[index], inputs[index].initial ?? '') === undefined,
    )
    const typed = Object.fromEntries(needed)
    const bytes = compose(form, typed)
    expect(parseCommand(bytes).problem).toBeUndefined()
    expect(commandMeaning(bytes, { application })).not.toMatch(/^Instruction/)

    // Masked, the command tells nothing of a PIN but its length.
    const masked = (each) => maskHex(toHex(each), commandSecrets(each, { application }))
    for (const { key, min } of inputs.filter(({ kind }) => kind === 'pin')) {
      const [one, other] = ['7', '8'].map((digit) => compose(form, { ...typed, [key]: digit.repeat(min || 1) }))
      expect(one).not.toEqual(other)
      expect(masked(one)).toBe(masked(other))
    }
  })
})

describe('a value', () => {
  const form = {
    inputs: [
      {
        key: 'mode',
        label: 'Mode',
        kind: 'choice',
        choices: [
          ['0A', 'Slow'],
          ['0B', 'Fast'],
        ],
        initial: '0A',
      },
      { key: 'count', label: 'Count', kind: 'number', min: 0, max: 30, initial: '1' },
      { key: 'data', label: 'Data', kind: 'hex', min: 0, max: 2 },
      { key: 'name', label: 'Name', kind: 'text', min: 0, max: 2 },
    ],
    build: (values) =>
      concat([values.number('mode'), values.number('count')], values.bytes('data'), values.bytes('name')),
  }

  test.each([
    [{}, '0A01'],
    [{ mode: '0x0b', count: ' 0x1E' }, '0B1E'],
    [{ mode: 'fast', count: '010', data: 'a0:b1', name: 'é' }, '0B0AA0B1C3A9'],
  ])('is read from %j', (typed, hex) => expect(toHex(compose(form, typed))).toBe(hex))

  test.each([
    [{ mode: '0C' }, 'Mode takes 0A (Slow), 0B (Fast).'],
    ...['', '31', '-1', '1.5', '1e1'].map((count) => [{ count }, 'Count takes a number from 0 to 30.']),
    ...['A', 'XY', '010203'].map((data) => [{ data }, 'Data takes up to 2 bytes in hex.']),
    [{ name: 'éa' }, 'Name takes up to 2 bytes of text.'],
  ])('is refused in %j', (typed, message) => expect(() => compose(form, typed)).toThrow(message))
})

test('a box is masked where its value goes into a secret, also while it is half typed', () => {
  const hex = (key, size) => ({ key, label: key, kind: 'hex', min: size, max: size })
  const form = {
    inputs: [hex('reference', 1), hex('code', 4)],
    build: (values) => concat([0, 0x20, 0], values.bytes('reference'), [4], values.bytes('code')),
  }
  for (const typed of [{}, { reference: '81', code: '313' }, { reference: '22', code: '22222222' }]) {
    expect(form.inputs.map((input) => isSecretInput(form, input, typed, 'iso'))).toEqual([false, true])
  }
})

test('what the Console calls a secret is masked in the history and the log', async () => {
  const card = openCard('iso7816-t1')
  await card.service.ready
  const request = { reader: card.reader, insertion: null, options: { share: 'shared', protocol: 'any' }, raw: false }
  const secrets = [{ offset: 5, length: 200 }]
  const { wire } = await card.call('card.send', { ...request, consent: true, command: '00EE000002ABCD', secrets })
  expect(shownBytes(wire[0], false).command).toBe('00EE000002****')
  expect((await card.call('start', {})).history).toEqual(['00EE000002****'])
})
