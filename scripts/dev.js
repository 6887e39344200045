import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { createServer as createListener } from 'node:net'
import { join } from 'node:path'
import { electronOrReason } from './electron.js'
import { install } from './install.js'
import { CLI, launch, ROOT, tool } from './run.js'

async function freePort() {
  const listener = createListener().listen(0, '127.0.0.1')
  await once(listener, 'listening')
  const { port } = /** @type {import('node:net').AddressInfo} */ (listener.address())
  await once(listener.close(), 'close')
  return port
}

/** Vite serves the page with hot reload, in front of a `cardscope serve` that restarts when its code changes. */
async function developInBrowser() {
  const { build, createServer } = await import('vite')
  const port = await freePort()
  const token = randomBytes(24).toString('base64url')

  /** @type {import('node:child_process').ChildProcess | undefined} */
  let service
  async function restartService() {
    if (service?.kill()) await once(service, 'exit')
    const env = { ...process.env, CARDSCOPE_TOKEN: token }
    service = launch([process.execPath, CLI, 'serve', '--port', String(port), '--json'], {
      env,
      stdio: ['ignore', 'ignore', 'inherit'],
    })
  }
  await build({
    configFile: join(ROOT, 'vite.cli.config.ts'),
    logLevel: 'warn',
    build: { watch: {} },
    plugins: [{ name: 'restart-service', writeBundle: restartService }],
  })

  // Building has set this to "production", which would turn hot reload off.
  process.env.NODE_ENV = 'development'
  const page = await createServer({
    configFile: join(ROOT, 'vite.renderer.config.ts'),
    server: { host: '127.0.0.1', proxy: { '/socket': { target: `ws://127.0.0.1:${port}`, ws: true } } },
  })
  await page.listen()
  console.log(`${page.resolvedUrls?.local[0]}?token=${token}`)
  process.on('exit', () => service?.kill())
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit())
}

install()
if (electronOrReason()) launch(tool('electron-vite', 'dev', '--watch'))
else await developInBrowser()
