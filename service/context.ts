import type { ServiceEvent } from '../shared/contract.ts'
import type { Emitter } from '../shared/emitter.ts'
import type { Problem } from '../shared/errors.ts'
import type { ReaderManager } from './manager.ts'

/** What the service gives to each of its parts. */
export interface ServiceContext {
  manager: ReaderManager
  events: Emitter<ServiceEvent>
  /** The folder for stored files. */
  home: string
  notify(problem: Problem): void
}
