/** No card was logged before 1973, so a smaller time counts from the start of another tool's log. */
const FIRST_DATE = 1e11
const LAST_DATE = Date.UTC(9999, 11, 31)

export const isDate = (time: number): boolean => time >= FIRST_DATE && time <= LAST_DATE

/** UTC in ISO 8601; or seconds from the start, as `+1.250000`; or `-` for the 0 of a log that tells no time. */
export function timeText(time: number): string {
  if (isDate(time)) return new Date(time).toISOString()
  return time > 0 ? `+${(time / 1000).toFixed(6)}` : '-'
}

/** NaN for what is not a time. */
export function parseTime(text: string): number | null {
  if (text === '-') return null
  if (/^\+\d+(\.\d+)?$/.test(text)) return Math.round(Number(text) * 1e6) / 1000
  return /^\d{4}-\d\d-\d\dT/.test(text) ? Date.parse(text) : Number.NaN
}
