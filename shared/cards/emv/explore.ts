import type { Branch } from '../../explore/branch.ts'
import type { Probe, Reply } from '../../explore/probe.ts'
import { clip } from '../../mask.ts'
import { parseTlv } from '../../tlv/parse.ts'
import { cardNumbersIn } from '../card-numbers.ts'
import { getData, getProcessingOptions, pdolFault } from './commands.ts'
import { addFacts, addTrackFacts } from './facts.ts'
import { readLog } from './log.ts'
import { isDirectory } from './names.ts'
import { LIST, LOG_ENTRY } from './notes.ts'
import { objectsIn, valueIn } from './objects.ts'
import { Records } from './records.ts'

const COST = 'GET PROCESSING OPTIONS, which may advance the transaction counter of a payment card.'
const AIP_BYTES = 2
const COUNTERS = [
  ['9F36', 'Transaction counter'],
  ['9F13', 'Counter when last online'],
  ['9F17', 'PIN tries left'],
] as const

/** One that holds a card number is not followed: the numbers of its files and records would tell the digits. */
function aflIn({ data, secrets }: Reply, options: Branch): Uint8Array | undefined {
  const [template] = parseTlv(data)
  const isFormat1 = template?.tag === '80'
  const holder = isFormat1 ? template : objectsIn(data).find(({ tag, problem }) => tag === '94' && !problem)
  if (!holder) return undefined
  const { offset, header, value } = holder
  if (clip(secrets, { offset: offset + header, length: value.length }).length === 0)
    return value.subarray(isFormat1 ? AIP_BYTES : 0)
  options.warn('Card data stands where the AFL should.')
  return undefined
}

/** Gives the node with the card's answer, and that answer, if the command was sent. */
async function begin(probe: Probe, application: Branch, pdol?: Uint8Array): Promise<[Branch, Reply] | undefined> {
  const fault = pdolFault(pdol)
  if (fault) {
    application.warn(fault)
    return undefined
  }
  if (!probe.hasConsent(COST)) return undefined
  const reply = await probe.send(getProcessingOptions(pdol))
  const options = application.add('object', 'Processing options').fill(reply)
  if (reply.ok && valueIn(reply.data, '9F26')) options.note('with a cryptogram that was not asked for')
  return [options, reply]
}

/** Each is optional, so a refusal is left out. `known` is what GET PROCESSING OPTIONS has told already. */
async function readCounters(probe: Probe, application: Branch, known?: Uint8Array): Promise<void> {
  let group: Branch | undefined
  for (const [tag, label] of COUNTERS) {
    if (known && valueIn(known, tag)) continue
    const reply = await probe.send(getData(tag))
    if (reply.sw === 0x6d00 || reply.sw === 0x6e00) return
    const hasFailed = reply.sw === 0 && !reply.isUnrecorded
    if (reply.data.length === 0 && !hasFailed) continue
    group ??= application.add('group', 'Counters')
    const counter = group.add('object', label).fill(reply)
    addFacts(counter)
    if (tag === '9F17' && valueIn(reply.data, tag)?.join() === '0') counter.note('the PIN is blocked')
  }
}

export async function explore(probe: Probe, application: Branch, selection: Reply): Promise<void> {
  if (isDirectory(application.application.aid)) return
  addFacts(application)
  if (cardNumbersIn(selection.data, true).length > 0) application.warn('Card data stands in its FCI.')
  const read: Branch[] = []
  const take = (branch: Branch) => {
    addFacts(branch)
    read.push(branch)
  }

  const [options, answer] = (await begin(probe, application, valueIn(selection.data, LIST.pdol))) ?? []
  if (options) take(options)
  const afl = options && answer?.ok ? aflIn(answer, options) : undefined
  const logEntry = valueIn(selection.data, LOG_ENTRY)
  const records = new Records(probe, application, take)
  if (afl) await records.readListed(afl)
  if (records.count === 0) await records.scan(logEntry?.[0])
  for (const branch of read) addTrackFacts(branch)

  await readCounters(probe, application, answer?.data)
  if (logEntry) await readLog(probe, application, logEntry)
}
