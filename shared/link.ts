export type Protocol = 'T=0' | 'T=1'

/** All that card code sees of a reader. A status word comes back as data; a broken link throws. */
export interface Channel {
  /** Null on a direct connection, and for cards that the driver runs with neither protocol. */
  readonly protocol: Protocol | null
  transmit(command: Uint8Array): Promise<Uint8Array>
}
