import { startServe } from '../support/processes.js'
import { connectSocket } from '../support/socket-client.js'
import { expect, test } from './app.js'

test('says when the server has gone, keeps what was typed, and carries on when it is back', async ({ launch }) => {
  const env = { CARDSCOPE_TOKEN: 'fixed' }
  const app = await launch({ env })
  await app.showTab('Console')
  await app.input.fill('00 84 00 00 08')
  await app.quit()
  await expect(app.page.getByRole('alert')).toContainText('connection to "cardscope serve" is lost')

  await startServe(['--port', new URL(app.url).port], { env })
  await expect(app.header).toContainText('type A card')
  await app.input.press('Enter')
  await expect(app.reply).toContainText('Success')
})

test('a long log draws only what is in view, follows new lines, and holds still while one reads', async ({ app }) => {
  const { socket, send } = await connectSocket(app.url)
  const reader = { module: 'simulator', name: 'Simulated Identive CLOUD 2700 R' }
  await Promise.all(Array.from({ length: 5000 }, () => send(reader, '0084000008')))
  await send(reader, '00A4000C023F00')
  await expect(app.logLines.last()).toContainText('SELECT MF')
  await expect(app.logLines.last()).toBeInViewport()
  expect(await app.logLines.count()).toBeLessThan(50)

  await app.log.getByRole('grid').press('Home')
  await expect(app.logLines.first()).toContainText('Reader added')
  await send(reader, '0084000008')
  await expect(app.log).toContainText('5,009 lines')
  await expect(app.logLines.first()).toContainText('Reader added')
  socket.close()
})
