import type { ConnectOptions } from '../../shared/readers.ts'
import type { CommonOptions } from '../options.ts'

export interface RunOptions extends CommonOptions {
  /** Each `--reader`. */
  readers: string[]
  var?: string[]
  dryRun?: boolean
  raw?: boolean
  all?: boolean
  junit?: string
  record?: string
  quiet?: boolean
  events?: boolean
  progress?: boolean
  exclusive?: boolean
  protocol: ConnectOptions['protocol']
}
