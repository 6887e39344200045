import { familyOf } from '../apdu/class-byte.ts'
import { parseCommand } from '../apdu/command.ts'
import type { ApplicationId } from '../cards/dialect.ts'

// All that an exploration may send. Whatever an application's module asks for, nothing else reaches the card.

/** SELECT, READ BINARY, READ RECORD and GET DATA. */
const ISO_READS = [0xa4, 0xb0, 0xb1, 0xb2, 0xca, 0xcb]
/** SELECT, READ BINARY, READ RECORD and STATUS. */
const GSM_READS = [0xa4, 0xb0, 0xb2, 0xf2]
/** Version, memory, lists of applications and files, their settings and contents, and SELECT APPLICATION. */
const DESFIRE_READS = [0x60, 0x6e, 0x6a, 0x6d, 0x6f, 0x61, 0x45, 0x64, 0xf5, 0xbd, 0x6c, 0xbb, 0x5a]
const CTAP_GET_INFO = 0x04

/** `counts`: it may advance a counter of the card, and needs consent. */
export type Effect = 'none' | 'counts' | 'unknown'

export function effectOf(bytes: Uint8Array, application?: ApplicationId): Effect {
  const { cla, ins, p1, data, problem } = parseCommand(bytes)
  if (problem) return 'unknown'
  const harmlessIf = (condition: boolean): Effect => (condition ? 'none' : 'unknown')
  if (familyOf(cla) === 'gsm') return harmlessIf(GSM_READS.includes(ins))
  // ADDITIONAL FRAME carries data only in a write or an authentication.
  if (familyOf(cla) === 'desfire') return harmlessIf(DESFIRE_READS.includes(ins) || (ins === 0xaf && data.length === 0))
  if (cla === 0x00) {
    // VERIFY without a PIN asks for the tries left. With another P1 it would log out.
    if (ins === 0x20) return harmlessIf(p1 === 0 && data.length === 0)
    if (ins === 0x03) return harmlessIf(application === 'fido' && data.length === 0)
    // SELECT DATA picks among OpenPGP's three certificates.
    if (ins === 0xa5) return harmlessIf(application === 'openpgp')
    return harmlessIf(ISO_READS.includes(ins))
  }
  if (cla !== 0x80) return 'unknown'
  if (ins === 0xa8) return 'counts'
  // On a SIM, this is TERMINAL PROFILE.
  if (ins === 0x10) return harmlessIf(application === 'fido' && data.length === 1 && data[0] === CTAP_GET_INFO)
  return harmlessIf(ins === 0xca)
}
