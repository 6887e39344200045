import type { Branch } from '../../explore/branch.ts'
import type { Probe } from '../../explore/probe.ts'
import { count } from '../../text.ts'
import { getData, readRecord } from './commands.ts'
import { addFact, wordsIn } from './facts.ts'
import { LIST } from './notes.ts'
import { isAbsent, Repeats, WITHHELD } from './records.ts'

/** One transaction in a line, from whatever the card logs. */
function rowOf(record: Branch): string {
  const wordsFor = wordsIn(record)
  const when = [wordsFor('9A'), wordsFor('9F21')].filter(Boolean).join(' ')
  const country = wordsFor('9F1A')?.replace(/ \(\d+\)$/, '')
  return [when, wordsFor('9F02'), wordsFor('9C'), wordsFor('9F4E'), country, wordsFor('9F27')]
    .filter(Boolean)
    .join(', ')
}

/** Book 3, annex D. `entry` is the value of tag 9F4D: the log's SFI, and how many records it can hold. */
export async function readLog(probe: Probe, application: Branch, [sfi = 0, size = 0]: Uint8Array): Promise<void> {
  const log = application.add('file', 'Transaction log').note(`SFI ${sfi}`)
  if (sfi < 1 || sfi > 30) {
    log.warn(`No file has SFI ${sfi}.`)
    return
  }
  const format = await probe.send(getData(LIST.log))
  log.add('object', 'Log format').fill(format)

  const repeats = new Repeats()
  let transactions = 0
  for (let number = 1; number <= size; number++) {
    probe.step('Reading the transaction log', (number - 1) / size)
    const reply = await probe.send(readRecord(sfi, number))
    if (reply.isUnrecorded && number === 1) return
    // Some cards fill the places that they have not used yet with zeros.
    if (isAbsent(reply) || (reply.ok && !reply.data.some(Boolean)) || repeats.ends(reply, log)) break
    if (WITHHELD.includes(reply.sw)) {
      addFact(log.cite(reply).note(`SFI ${sfi}, withheld: ${reply.status}`), 'Transaction log', 'Withheld by the card')
      return
    }
    const record = log.add('record', `Transaction ${number}`).fill(reply)
    if (!reply.ok) return
    transactions++
    const row = rowOf(record)
    if (row) record.note(row)
    if (number === 1) addFact(record, 'Last transaction', row)
  }
  addFact(log, 'Transaction log', `${count(transactions, 'transaction')}, with room for ${size}`)
}
