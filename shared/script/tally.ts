import type { Problem } from '../errors.ts'
import type { StepOf } from './program.ts'
import type { Failure, ReaderChoice, RunOptions, RunSummary, TestResult } from './types.ts'

interface OpenTest {
  step: StepOf<'test'>
  /** Of its first step. */
  index: number
  name: string
  /** The one that it began with. */
  reader: ReaderChoice
  started: number
  failure?: Failure
}

/** Keeps the score of a run: its checks and its tests. */
export class Tally {
  readonly summary: RunSummary = {
    outcome: 'passed',
    commands: 0,
    checks: { passed: 0, failed: 0 },
    tests: { passed: 0, failed: 0 },
    duration: 0,
  }
  test?: OpenTest
  readonly #options: Pick<RunOptions, 'report'>

  constructor(options: Pick<RunOptions, 'report'>) {
    this.#options = options
  }

  check(passed: boolean): boolean {
    this.summary.checks[passed ? 'passed' : 'failed']++
    return passed
  }

  /** The failure is the open test's, or else the run's. */
  fail(failure: Failure): void {
    this.#options.report({ type: 'failure', place: failure.place, failure })
    const owner = this.test ?? this.summary
    owner.failure = failure
  }

  startTest(test: Omit<OpenTest, 'started'>): void {
    this.test = { ...test, started: performance.now() }
    this.#options.report({ type: 'test-start', place: test.step.place, name: test.name })
  }

  /** `problem` is what has ended the run within it. */
  endTest(problem?: Problem): void {
    if (!this.test) return
    const { step, name, started, failure } = this.test
    this.test = undefined
    const test: TestResult = { name, place: step.place, duration: performance.now() - started }
    if (failure) test.failure = failure
    if (problem) test.problem = problem
    // A test that is stopped has neither passed nor failed.
    if (failure || problem?.code !== 'cancelled') this.summary.tests[failure || problem ? 'failed' : 'passed']++
    this.#options.report({ type: 'test-end', place: step.place, test })
  }
}
