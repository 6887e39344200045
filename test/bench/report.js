export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]

/** Prints a figure. One above its target makes the benchmark fail. */
export function report(name, value, unit, target) {
  const verdict = target === undefined ? '' : `${value <= target ? 'ok' : 'MISSED'}, target ${target}${unit}`
  console.log(`${name.padEnd(58)}${`${value.toFixed(2)}${unit}`.padStart(11)}  ${verdict}`)
  if (value > target) process.exitCode = 1
}
