import type { HandlersOf } from '../../shared/request.ts'
import type { TRACE_REQUESTS } from '../../shared/trace/requests.ts'
import type { ServiceContext } from '../context.ts'
import { listFolder } from '../files/list.ts'
import { Recordings } from './recordings.ts'
import { Replays } from './replays.ts'

/** The requests for files, recording and replay. */
export class TraceRequests {
  readonly #recordings: Recordings
  readonly #replays: Replays

  constructor(context: ServiceContext) {
    this.#recordings = new Recordings(context)
    this.#replays = new Replays(context.manager)
  }

  readonly handlers: HandlersOf<typeof TRACE_REQUESTS> = {
    'files.list': listFolder,
    'recording.start': (input) => this.#recordings.start(input),
    'recording.stop': () => this.#recordings.stop(),
    'recording.state': () => this.#recordings.state,
    'recording.save': (input) => this.#recordings.save(input),
    'replay.send': (input) => this.#replays.receive(input),
    'replay.add': (input) => this.#replays.addReceived(input),
    'replay.addLog': () => this.#replays.addLog(),
    'replay.remove': ({ name }) => this.#replays.remove(name),
  }

  async close(): Promise<void> {
    this.#recordings.stop()
  }
}
