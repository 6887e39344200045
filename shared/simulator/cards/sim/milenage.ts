import { ecb } from '@noble/ciphers/aes.js'
import { concat, equal, toNumber } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'

// MILENAGE (3GPP TS 35.206), with the published keys of test set 1 in TS 35.208.
const K = '465B5CE8B199B49FAA5F0A2EE238A6BC'
const OPC = 'CD63CB71954A9F4E48A5994E37A02BAF'

const mixed = (a: Uint8Array, b: Uint8Array) => a.map((byte, index) => byte ^ (b[index] ?? 0))
const encrypted = (block: Uint8Array) => ecb(fromHex(K), { disablePadding: true }).encrypt(block)
const withOpc = (block: Uint8Array) => mixed(block, fromHex(OPC))
const rotated = (block: Uint8Array, bytes: number) => concat(block.subarray(bytes), block.subarray(0, bytes))

function milenage(rand: Uint8Array) {
  const temp = encrypted(withOpc(rand))
  const output = (rotation: number, constant: number) =>
    withOpc(encrypted(mixed(rotated(withOpc(temp), rotation), concat(new Uint8Array(15), [constant]))))
  const second = output(0, 1)
  return {
    /** MAC-A, then MAC-S. */
    macs: (sqn: Uint8Array, amf: ArrayLike<number>) =>
      withOpc(encrypted(mixed(temp, rotated(withOpc(concat(sqn, amf, sqn, amf)), 8)))),
    res: second.subarray(8),
    ak: second.subarray(0, 6),
    ck: output(4, 2),
    ik: output(8, 4),
    resyncAk: output(12, 8).subarray(0, 6),
  }
}

const folded = (bytes: Uint8Array) => mixed(bytes.subarray(0, bytes.length / 2), bytes.subarray(bytes.length / 2))

/** By the conversions c2 and c3 of TS 33.102. */
export function gsmAnswer(rand: Uint8Array): { sres: Uint8Array; kc: Uint8Array } {
  const { res, ck, ik } = milenage(rand)
  return { sres: folded(res), kc: folded(mixed(ck, ik)) }
}

type Answer = { res: Uint8Array; ck: Uint8Array; ik: Uint8Array } | { auts: Uint8Array }

/** Checks the network's challenges. It takes any sequence number above the last. */
export class Authenticator {
  #latest: Uint8Array = new Uint8Array(6)

  /** Nothing if the MAC is wrong. */
  answer(rand: Uint8Array, autn: Uint8Array): Answer | undefined {
    const { macs, res, ak, ck, ik, resyncAk } = milenage(rand)
    const sqn = mixed(autn.subarray(0, 6), ak)
    if (!equal(macs(sqn, autn.subarray(6, 8)).subarray(0, 8), autn.subarray(8))) return undefined
    if (toNumber(sqn) <= toNumber(this.#latest)) {
      return { auts: concat(mixed(this.#latest, resyncAk), macs(this.#latest, [0, 0]).subarray(8)) }
    }
    this.#latest = sqn
    return { res, ck, ik }
  }
}
