export type Dispose = () => void

/** One typed stream of events. */
export class Emitter<T> {
  readonly #listeners = new Set<(event: T) => void>()

  subscribe(listener: (event: T) => void): Dispose {
    this.#listeners.add(listener)
    return () => void this.#listeners.delete(listener)
  }

  emit(event: T): void {
    if (this.#listeners.size > 0) for (const listener of [...this.#listeners]) listener(event)
  }
}
