import type { HandlersOf } from '../../shared/request.ts'
import type { SCRIPT_REQUESTS } from '../../shared/script/requests.ts'
import type { ServiceContext } from '../context.ts'

export class ScriptRequests {
  readonly context: ServiceContext
  readonly handlers: HandlersOf<typeof SCRIPT_REQUESTS> = {}

  constructor(context: ServiceContext) {
    this.context = context
  }

  async close(): Promise<void> {}
}
