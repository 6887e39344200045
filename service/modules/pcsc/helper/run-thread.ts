import { once } from 'node:events'
import { fileURLToPath } from 'node:url'
import { parentPort, SHARE_ENV, Worker, workerData } from 'node:worker_threads'
import { mayGoOn } from '../../../../shared/apdu/run.ts'
import { fromReply, type Reply, toReply } from '../../../../shared/errors.ts'
import { type Platform, RECEIVE_BYTES } from '../constants.ts'
import { explainFailure } from '../errors.ts'
import { type PackedRun, packReply, REPLY_HEAD_BYTES, unpackRun } from '../packing.ts'
import type { PcscApi } from './api.ts'
import type { CardHandle, SystemDriver } from './system-driver.ts'

// The thread sends a run and leaves the replies in shared memory. The helper's own thread is never blocked meanwhile,
// so it can pass them on in bulk, and still pass on all of them if the card hangs.

const SLICE_MS = 200
const ROOM_BYTES = 1024 * 1024

interface Shared {
  replies: SharedArrayBuffer
  /** How many bytes of `replies` are filled. */
  filled: Int32Array
}

interface Order extends CardHandle {
  run: PackedRun
}

export class RunThread {
  /** If it never starts, the runs go on without it. */
  isReady = false
  /** Settles once it is ready, or has failed. */
  readonly started: Promise<unknown>
  readonly #shared: Shared = {
    replies: new SharedArrayBuffer(ROOM_BYTES),
    filled: new Int32Array(new SharedArrayBuffer(4)),
  }
  readonly #worker: Worker
  readonly #driver: SystemDriver

  constructor(driver: SystemDriver) {
    this.#driver = driver
    // The helper is built into one script, which calls `serveRuns` when it finds itself in a thread.
    this.#worker = new Worker(fileURLToPath(import.meta.url), { workerData: this.#shared, env: SHARE_ENV })
    this.started = once(this.#worker, 'message').then(
      () => (this.isReady = true),
      () => {},
    )
    this.#worker.on('error', () => (this.isReady = false))
  }

  /** Gives how many commands were sent. */
  async transmit(run: PackedRun, send: (replies: Uint8Array) => void): Promise<number> {
    const { replies, filled } = this.#shared
    let passed = 0
    const pass = () => {
      const end = Atomics.load(filled, 0)
      if (end > passed) send(new Uint8Array(replies).slice(passed, end))
      passed = end
    }
    Atomics.store(filled, 0, 0)
    this.#worker.postMessage({ run, ...this.#driver.handle } satisfies Order)
    const timer = setInterval(pass, 2 * SLICE_MS)
    try {
      const [reply] = await once(this.#worker, 'message')
      return fromReply(reply as Reply<number>)
    } finally {
      clearInterval(timer)
      pass()
    }
  }
}

/** The thread's side. */
export function serveRuns(api: PcscApi, platform: Platform): void {
  const { replies, filled } = workerData as Shared
  const room = new DataView(replies)

  function transmit({ run, card, protocol }: Order): number {
    let began = performance.now()
    const deadline = began + SLICE_MS
    let [sent, offset] = [0, 0]
    for (const command of unpackRun(run)) {
      const reply = api.transmit(card, protocol, command.bytes)
      const now = performance.now()
      offset = packReply(room, offset, reply, now - began)
      Atomics.store(filled, 0, offset)
      sent++
      began = now
      const isFull = offset + REPLY_HEAD_BYTES + RECEIVE_BYTES > ROOM_BYTES
      if (now > deadline || isFull || !mayGoOn(command, reply)) break
    }
    return sent
  }

  parentPort?.on('message', async (order: Order) => {
    const reply = await toReply(() => {
      try {
        return transmit(order)
      } catch (error) {
        throw explainFailure(error, platform)
      }
    })
    parentPort?.postMessage(reply)
  })
  parentPort?.postMessage('ready')
}
