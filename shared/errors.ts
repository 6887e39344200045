/** The caller asked for something that cannot be done as written. Nothing was sent. */
const INPUT_CODES = [
  'bad-hex',
  'bad-apdu',
  'bad-request',
  'bad-file',
  'ambiguous-reader',
  'consent-needed',
  'extended-on-t0',
] as const

export type ErrorCode =
  | (typeof INPUT_CODES)[number]
  | 'binding-failed'
  | 'no-library'
  | 'no-service'
  | 'version-mismatch'
  | 'permission-denied'
  | 'no-reader'
  | 'reader-attached'
  | 'detached'
  | 'no-card'
  | 'not-connected'
  | 'card-removed'
  | 'card-reset'
  | 'card-mute'
  | 'in-use'
  | 'protocol-mismatch'
  | 'no-status-word'
  | 'endless-reply'
  | 'unsupported'
  | 'escape-forbidden'
  /** The reader or its peer answered, and said no. */
  | 'refused'
  | 'strange-reply'
  | 'timeout'
  | 'cancelled'
  | 'helper-stopped'
  | 'link-failed'
  | 'internal'

/** An error as plain data, so that it can cross a process or a socket. */
export interface Problem {
  code: ErrorCode
  message: string
  /** What the user can do about it. */
  advice?: string
}

/** A failure of input or of the link. A card's status word is data, never one of these. */
export class CardscopeError extends Error implements Problem {
  override readonly name = 'CardscopeError'
  readonly code: ErrorCode
  readonly advice?: string

  constructor(code: ErrorCode, message: string, advice?: string) {
    super(message)
    this.code = code
    this.advice = advice
  }

  static from({ code, message, advice }: Problem): CardscopeError {
    return new CardscopeError(code, message, advice)
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error))

export function toProblem(error: unknown): Problem {
  if (!(error instanceof CardscopeError)) return { code: 'internal', message: messageOf(error) }
  const { code, message, advice } = error
  return advice ? { code, message, advice } : { code, message }
}

/** One for each message. */
export const distinct = (problems: readonly (Problem | undefined)[]): Problem[] => [
  ...new Map(problems.flatMap((problem) => (problem ? [[problem.message, problem]] : []))).values(),
]

export const hasCode = (error: unknown, ...codes: ErrorCode[]): error is CardscopeError =>
  error instanceof CardscopeError && codes.includes(error.code)

export const isInputError = (code: ErrorCode): boolean => INPUT_CODES.some((known) => known === code)

/** The outcome of a call as plain data. */
export type Reply<T = unknown> = { ok: true; value: T } | { ok: false; problem: Problem }

export async function toReply<T>(task: () => T | Promise<T>): Promise<Reply<T>> {
  try {
    return { ok: true, value: await task() }
  } catch (error) {
    return { ok: false, problem: toProblem(error) }
  }
}

export function fromReply<T>(reply: Reply<T>): T {
  if (!reply.ok) throw CardscopeError.from(reply.problem)
  return reply.value
}

/** What some work gives, or why it gives nothing: for a form as it is being filled in. */
export function tried<T>(work: () => T): { value: T; problem?: never } | { value?: never; problem: Problem } {
  try {
    return { value: work() }
  } catch (error) {
    return { problem: toProblem(error) }
  }
}

/** Says which of several inputs an error is about. */
export function rethrowAt(place: string, error: unknown): never {
  throw error instanceof CardscopeError
    ? new CardscopeError(error.code, `${place}: ${error.message}`, error.advice)
    : error
}

export function at<T>(place: string, task: () => T): T {
  try {
    return task()
  } catch (error) {
    rethrowAt(place, error)
  }
}
