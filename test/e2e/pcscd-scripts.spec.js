import { commandsSeen, IN_RIG, insertCard, SLOT, startDaemon } from '../support/rig.js'
import { expect, scriptsOf, test } from './scripts.js'

test.skip(!IN_RIG, 'Real pcscd runs only in the rig that "npm test" sets up.')

const ANSWERS = { '0084000002': '12349000', '00CA123400': '6A88' }

test('a script runs through pcscd, pauses, and a second Stop leaves a card that hangs', async ({ launch }) => {
  await startDaemon()
  const card = await insertCard({ answer: (command) => ANSWERS[command] })
  const app = scriptsOf(await launch())
  await expect(app.header).toContainText(SLOT)
  await app.write('00 84 00 00 02 -> xx xx 9000\nset tag = data\n00 CA $tag 00 -> 6A88\n00 B0 00 00 00\n00 84 00 00 02')
  await app.lineNumber(3).click()
  await app.button('Run').click()
  await expect(app.group('Variables')).toHaveText('tag12 34')
  expect(commandsSeen(card)).toEqual(['0084000002'])

  await app.button('Continue').click()
  await expect.poll(() => commandsSeen(card)).toContain('00B0000000')
  await app.button('Stop').click()
  await expect(app.state).toHaveText('Stopping')
  await app.button('Stop now').click()
  await expect(app.state).toHaveText('Stopped')
  await expect(app.readers).not.toContainText('Reserved')
  expect(commandsSeen(card)).toEqual(['0084000002', '00CA123400', '00B0000000'])
})
