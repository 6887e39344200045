import type { HandlersOf } from '../../shared/request.ts'
import type { TRACE_REQUESTS } from '../../shared/trace/requests.ts'
import type { ServiceContext } from '../context.ts'
import { listFolder } from '../files/list.ts'

export class TraceRequests {
  readonly context: ServiceContext
  readonly handlers: HandlersOf<typeof TRACE_REQUESTS> = { 'files.list': listFolder }

  constructor(context: ServiceContext) {
    this.context = context
  }

  async close(): Promise<void> {}
}
