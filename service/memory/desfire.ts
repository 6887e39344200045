import { concat, littleEndian, word } from '../../shared/bytes.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { hexNumber, spaced } from '../../shared/hex.ts'
import { NEW_FILE_BYTES } from '../../shared/memory/type4/container.ts'
import type { TagPort } from './port.ts'
import { NDEF_AID, selectApplication } from './type4.ts'

// Makes a MIFARE DESFire EV1 or later a Type 4 tag, with the layout of NXP's AN11004. It presents no key.

const STATUS = { ok: 0x9100, more: 0x91af, exists: 0x91de, needsKey: 0x91ae }
const COMMAND = { version: 0x60, more: 0xaf, select: 0x5a, createApplication: 0xca, createFile: 0xcd, write: 0x3d }
const APPLICATION = [1, 0, 0]
const FREE_ACCESS = [0xee, 0xee]
const CONTAINER = [0, 15, 0x20, ...word(0x3b), ...word(0x34), 4, 6, 0xe1, 0x04, ...word(NEW_FILE_BYTES), 0, 0]

const native = (port: TagPort, code: number, data: ArrayLike<number> = []) =>
  port.send([0x90, code, 0, 0], data.length > 0 ? concat([data.length], data) : [], [0])

export async function requireDesfire(port: TagPort): Promise<void> {
  const first = await native(port, COMMAND.version)
  for (let piece = 0, { sw } = first; piece < 2 && sw === STATUS.more; piece++)
    ({ sw } = await native(port, COMMAND.more))
  const [vendor, type = 0, , major = 0] = first.data
  if (first.sw === STATUS.more && vendor === 0x04 && (type & 0x0f) === 1 && major > 0) return
  const message = 'The card has no NDEF application, and Cardscope can add one only to a MIFARE DESFire EV1 or later.'
  throw new CardscopeError('refused', message, "Use the maker's tools to format it.")
}

export async function addNdefApplication(port: TagPort): Promise<void> {
  // A format that was cut short has left the application, and perhaps its files.
  const isBegun = await selectApplication(port)
  await requireDesfire(port)
  const file = (number: number, id: number, size: number) => [
    number,
    ...littleEndian(id, 2),
    0,
    ...FREE_ACCESS,
    ...littleEndian(size, 3),
  ]
  const steps: [action: string, code: number, data: ArrayLike<number>][] = [
    ['select its root', COMMAND.select, [0, 0, 0]],
    // Settings 0F, and 21 for one key and ISO file identifiers.
    ['create the application', COMMAND.createApplication, concat(APPLICATION, [0x0f, 0x21, 0x10, 0xe1], NDEF_AID)],
    ['select the application', COMMAND.select, APPLICATION],
    ['create the container', COMMAND.createFile, file(1, 0xe103, CONTAINER.length)],
    ['create the NDEF file', COMMAND.createFile, file(2, 0xe104, NEW_FILE_BYTES)],
    ['write the container', COMMAND.write, [1, 0, 0, 0, CONTAINER.length, 0, 0, ...CONTAINER]],
  ]
  for (const [action, code, data] of steps) {
    const { sw } = await native(port, code, data)
    if (sw === STATUS.ok || (isBegun && sw === STATUS.exists)) continue
    const cause =
      sw === STATUS.needsKey
        ? 'it asks for its master key'
        : sw === STATUS.exists
          ? 'it already has one with that number'
          : `it answered ${spaced(hexNumber(sw, 4))}`
    throw new CardscopeError('refused', `The card refused to ${action}: ${cause}.`)
  }
}
