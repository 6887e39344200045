import type { ConnectOptions, ModuleName } from '../shared/readers.ts'

/** The options that every command takes. */
export interface CommonOptions {
  reader?: string
  module?: ModuleName
  sim?: string[]
  simPin?: string[]
  replay?: string[]
  json?: boolean
  yes?: boolean
  reveal?: boolean
  /** In seconds. */
  timeout?: number
}

/** What `--exclusive` and `--protocol` ask for. */
export const connectionOf = (options: {
  exclusive?: boolean
  protocol: ConnectOptions['protocol']
}): ConnectOptions => ({
  share: options.exclusive ? 'exclusive' : 'shared',
  protocol: options.protocol,
})
