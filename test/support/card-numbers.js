/** Each run of eight digits of a card number that `output` has: packed or as text, however it is spaced. */
export function leaksOf(number, output) {
  const text = (typeof output === 'string' ? output : JSON.stringify(output)).replace(/[ -]/g, '').toUpperCase()
  const pieces = Array.from({ length: number.length - 9 }, (_, index) => number.slice(index + 2, index + 10))
  return pieces.flatMap((piece) => [piece, piece.replace(/\d/g, '3$&')]).filter((form) => text.includes(form))
}
