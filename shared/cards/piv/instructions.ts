import type { Command } from '../../apdu/command.ts'
import type { Instruction } from '../../apdu/instruction.ts'
import { hexByte, toHex } from '../../hex.ts'
import { parseTlv } from '../../tlv/parse.ts'
import { pivObject, wrapperOf } from './objects.ts'
import { ALGORITHMS, nameReference, RETIRED_SLOTS } from './slots.ts'

const KEY_MANAGEMENT = 0x9d
/** The pairing code, and the printed information, where a YubiKey may keep its management key. */
const HOLDS_SECRET = ['5FC123', '5FC109']

/** The tag of the object that a GET DATA or a PUT DATA names. */
export function objectTagOf({ data }: Command): string | undefined {
  const [first] = parseTlv(data)
  if (first?.tag === '5C') return first.value.length <= 3 ? toHex(first.value) : undefined
  return first && wrapperOf(first.tag) === first.tag && pivObject(first.tag) ? first.tag : undefined
}

function nameObject(command: Command): string | undefined {
  const tag = objectTagOf(command)
  return pivObject(tag)?.name ?? tag
}

const onObject: Partial<Instruction> = {
  parameters: ({ p1, p2 }) => (p1 === 0x3f && p2 === 0xff ? ['The current application', 'With P1'] : []),
  subject: nameObject,
}

const onReference: Partial<Instruction> = {
  parameters: ({ p2 }) => [undefined, nameReference(p2)],
  subject: ({ p2 }) => nameReference(p2),
}

const onKey: Partial<Instruction> = {
  ...onReference,
  parameters: ({ p1, p2 }) => [ALGORITHMS[hexByte(p1)], nameReference(p2)],
}

const yubico = (name: string, more?: Partial<Instruction>): Instruction => ({ name, source: 'YubiKey PIV', ...more })

/** What SP 800-73-4, part 2, adds to ISO's instructions, and YubiKeys to those. */
export const PIV_INSTRUCTIONS: Readonly<Record<number, Partial<Instruction>>> = {
  0x20: {
    parameters: ({ p1, p2 }) => [p1 === 0xff ? 'Log out' : undefined, nameReference(p2)],
    subject: ({ p1, p2, data }) =>
      `${nameReference(p2)}${p1 === 0xff ? ' (log out)' : data.length === 0 ? ' (tries left)' : ''}`,
  },
  0x24: onReference,
  0x2c: { ...onReference, data: 'PUK and new PIN' },
  0x47: onReference,
  0x87: {
    ...onKey,
    // These keys decipher, or agree on a secret.
    secretReply: ({ p2 }) => p2 === KEY_MANAGEMENT || RETIRED_SLOTS.some(({ reference }) => reference === p2),
  },
  0xcb: onObject,
  0xdb: { ...onObject, secret: (command) => HOLDS_SECRET.includes(objectTagOf(command) ?? '') },
  0xf7: yubico('GET METADATA', onReference),
  0xf8: yubico('GET SERIAL'),
  0xf9: yubico('ATTEST', { parameters: ({ p1 }) => [nameReference(p1)], subject: ({ p1 }) => nameReference(p1) }),
  0xfa: yubico('SET PIN RETRIES', { parameters: ({ p1, p2 }) => [`${p1} for the PIN`, `${p2} for the PUK`] }),
  0xfd: yubico('GET VERSION'),
  0xfe: yubico('IMPORT KEY', onKey),
}
