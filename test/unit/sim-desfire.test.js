import { test } from 'vitest'
import { ascii, counted, lay, RESET } from '../support/simulated-tag.js'

/** `answer` is the reply's data and then the card's status byte. */
const native = (code, data, answer = '00') => [
  `90${code}0000${data && counted(data)}00`,
  `${answer.slice(0, -2)}91${answer.slice(-2)}`,
]
const COMMIT = native('C7', '')
const TICKET = native('5A', '015CF5')
const blank = (...steps) => lay('desfire').talk(native('CA', '010000 0F 01'), native('5A', '010000'), ...steps)

test('a backup file changes only with a commit', () => {
  const [write, read] = [
    native('3D', '01 000000 020000 ABCD'),
    (data) => native('BD', '01 000000 000000', `${data} 00`),
  ]
  blank(
    native('CB', '01 00 EEEE 020000'),
    write,
    read('0000'),
    native('A7', ''),
    native('C7', '', '0C'),
    write,
    COMMIT,
    read('ABCD'),
  )
})

test('a value keeps within its limits, and loses what a reset interrupts', () => {
  blank(
    native('CC', '01 00 EEEE F6FFFFFF 0A000000 0B000000 00', '9E'),
    native('CC', '01 00 EEEE F6FFFFFF 0A000000 00000000 00'),
    native('DC', '01 01000000'),
    native('0C', '01 0C000000', 'BE'),
    COMMIT,
    native('0C', '01 05000000'),
    RESET,
    native('5A', '010000'),
    native('6C', '01', 'FFFFFFFF 00'),
  )
})

test('a linear file fills up, and a cyclic one drops its oldest record', () => {
  const append = (file, ...bytes) => bytes.flatMap((byte) => [native('3B', `${file} 000000 010000 ${byte}`), COMMIT])
  blank(
    native('C1', '01 00 EEEE 010000 020000'),
    native('BB', '01 000000 000000', 'BE'),
    ...append('01', 'A1', 'A2'),
    native('3B', '01 000000 010000 A3', 'BE'),
    native('C0', '02 00 EEEE 010000 030000'),
    ...append('02', 'B1', 'B2', 'B3'),
    native('BB', '02 000000 000000', 'B2B3 00'),
    native('BB', '02 010000 010000', 'B2 00'),
    native('EB', '02'),
    COMMIT,
    native('F5', '02', '04 00 EEEE 010000 030000 000000 00'),
  )
})

test('the demo card keeps its locked files and lists to itself', () => {
  lay('desfire-demo').talk(
    native('6D', '', '010000 10E1 D2760000850101 AF'),
    native('AF', '', `015CF5 015C ${ascii('Specimen ticket')} 00`),
    TICKET,
    native('6A', '', '9D'),
    native('BD', '05 000000 000000', 'AE'),
    native('6C', '06', 'AE'),
    native('DC', '02 01000000', 'AE'),
    native('5F', '00 00 EEEE', 'AE'),
    native('BD', '00 1F0000 020000', 'BE'),
    native('64', '03', '40'),
    [native('BB', '04 000000 000000')[0], /^(..){59}91AF$/],
    native('6F', '', 'CA'),
    native('5A', '025CF5'),
    native('6F', '', 'AE'),
    native('F5', '00', 'AE'),
  )
})
