import type { Branch } from '../../explore/branch.ts'
import type { Probe, Reply } from '../../explore/probe.ts'
import { joinReplies } from '../../explore/reply.ts'
import { shifted } from '../../field.ts'
import { CODE, SW, wrapped } from './codes.ts'

/** The largest card's 32 KB take some 560. */
const MOST_FRAMES = 700
/** No list comes near it. */
const MOST_LIST_BYTES = 2048

/** A reply with all its frames. Its fields are those of each frame in turn. */
export interface Framed extends Reply {
  frames: Reply[]
}

const isEmpty = (frame: Reply) => frame.data.length === 0

/** Follows `first` with ADDITIONAL FRAME until the card has done, or has sent more than it can have. */
export async function following(probe: Probe, first: Reply, mostBytes = MOST_LIST_BYTES): Promise<Framed> {
  const frames: [Reply, ...Reply[]] = [first]
  let [last, bytes] = [first, first.data.length]
  while (last.sw === SW.more && !isEmpty(last) && bytes <= mostBytes && frames.length < MOST_FRAMES) {
    last = await probe.send(wrapped(CODE.more))
    frames.push(last)
    bytes += last.data.length
  }
  const fields = () => {
    let offset = 0
    return frames.flatMap((frame) => {
      offset += frame.data.length
      return shifted(frame.fields(), offset - frame.data.length)
    })
  }
  const joined = { ...joinReplies(frames), fields, frames }
  if (last.sw !== SW.more) return joined
  return { ...joined, ok: false, sw: 0, status: 'The card announced frame after frame, and the rest was left out.' }
}

/** A card that is in the middle of its frames refuses the next command once, with "command aborted". */
export async function ask(probe: Probe, command: Uint8Array): Promise<Reply> {
  const reply = await probe.send(command)
  return reply.sw === SW.aborted ? probe.send(command) : reply
}

export const read = async (probe: Probe, command: Uint8Array, mostBytes?: number): Promise<Framed> =>
  following(probe, await ask(probe, command), mostBytes)

export const needsKey = ({ sw }: Reply): boolean => sw === SW.needsKey || sw === SW.denied

/** Adds what the card tells or keeps for its master key. What this chip has no command for is left out. */
export function addObject(parent: Branch, label: string, reply: Reply): Branch | undefined {
  if (reply.isUnrecorded || reply.sw === SW.unknown) return undefined
  const branch = parent.add('object', label)
  if (needsKey(reply)) return branch.cite(reply).note('Needs the master key')
  return reply.ok && isEmpty(reply) ? branch.cite(reply).note('None') : branch.fill(reply)
}
