// Writes packet captures, from the descriptions of pcap, pcapng, usbmon, USBPcap, GSMTAP and CCID.

export const bytes = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex')

const join = (...parts) => Buffer.concat(parts.flat().map((part) => (typeof part === 'string' ? bytes(part) : part)))
const zeros = (size) => Buffer.alloc(size)

function number(value, size, order = 'LE') {
  const field = bytes(value.toString(16).padStart(size * 2, '0'))
  return order === 'LE' ? field.reverse() : field
}

/** Packet n is captured n milliseconds after this second. */
export const START = 1_700_000_000

export function pcap(linkType, packets, { order = 'LE', nano = false, snap = 262_144 } = {}) {
  const long = (value) => number(value, 4, order)
  const records = packets.map((packet, index) => {
    const time = [long(START + Math.floor(index / 1000)), long((index % 1000) * (nano ? 1e6 : 1e3))]
    return join(time, long(Math.min(snap, packet.length)), long(packet.length), packet.subarray(0, snap))
  })
  const version = [number(2, 2, order), number(4, 2, order)]
  return join(long(nano ? 0xa1b23c4d : 0xa1b2c3d4), version, zeros(8), long(snap), long(linkType), records)
}

/** One section. A packet is its bytes, or `[interface, bytes]`. */
export function pcapng(linkTypes, packets, { order = 'LE', nano = false, simple = false } = {}) {
  const [short, long] = [2, 4].map((size) => (value) => number(value, size, order))
  function block(type, ...parts) {
    const body = join(...parts)
    const padding = zeros(-body.length & 3)
    const size = long(12 + body.length + padding.length)
    return join(long(type), size, body, padding, size)
  }
  const options = nano ? [short(2), short(3), '657468 00', short(9), short(1), '09 000000', zeros(4)] : []
  return join(
    block(0x0a0d0d0a, long(0x1a2b3c4d), short(1), short(0), 'FF'.repeat(8)),
    linkTypes.map((linkType) => block(1, short(linkType), zeros(2), long(0), options)),
    block(4, zeros(4)),
    packets.map((packet, index) => {
      const [source, data] = Array.isArray(packet) ? packet : [0, packet]
      if (simple) return block(3, long(data.length), data)
      const ticks = BigInt(START * 1000 + index) * (nano ? 1_000_000n : 1000n)
      const time = [long(ticks >> 32n), long(ticks & 0xffffffffn)]
      return block(6, long(source), time, long(data.length), long(data.length), data)
    }),
  )
}

export const gsmtap = (hex, subtype = 0) => join('02 04 04', zeros(9), number(subtype, 1), zeros(3), hex)

const udp = (payload, port) => join('C000', number(port, 2, 'BE'), number(8 + payload.length, 2, 'BE'), '0000', payload)

export const ipv4 = (payload, port = 4729) =>
  join('4500', number(28 + payload.length, 2, 'BE'), '0000 4000 40 11 0000 7F000001 7F000001', udp(payload, port))

const LOOPBACK = `${'00'.repeat(15)}01`

/** With a header of destination options before UDP's. */
const ipv6 = (payload) =>
  join(
    '60000000',
    number(16 + payload.length, 2, 'BE'),
    '3C 40',
    LOOPBACK,
    LOOPBACK,
    '11 00 0104 00000000',
    udp(payload, 4729),
  )

/** By name: the link type, and the frame for a GSMTAP message. */
export const LINKS = {
  Ethernet: [1, (message) => join(zeros(12), '0800', ipv4(message), zeros(4))],
  'two VLAN tags': [1, (message) => join(zeros(12), '88A8 0001 8100 0002 0800', ipv4(message))],
  IPv6: [1, (message) => join(zeros(12), '86DD', ipv6(message))],
  'Linux cooked': [113, (message) => join('0000 0304 0006', zeros(8), '0800', ipv4(message))],
  'Linux cooked v2': [276, (message) => join('0800 0000 00000001 0304 00 06', zeros(8), ipv4(message))],
  null: [0, (message) => join('02000000', ipv4(message))],
  loop: [108, (message) => join('00000002', ipv4(message))],
  'raw IP': [101, ipv4],
  'raw IPv6': [229, ipv6],
}

/** `specific` is bytes 7 to 9. */
export const ccid = (type, sequence, hex = '', { slot = 0, specific = '000000' } = {}) =>
  join(number(type, 1), number(bytes(hex).length, 4), number(slot, 1), number(sequence & 0xff, 1), specific, hex)

export const toReader = (data, more) => ({ endpoint: 0x02, data, ...more })
export const toHost = (data, more) => ({ endpoint: 0x82, data, ...more })

/** Both halves of each transfer, as link type 189, 220 or 249 has them. */
export function usbPackets(linkType, transfers, order = 'LE') {
  return transfers.flatMap(({ endpoint, data, device = 5, type = 3, setup = '' }, id) =>
    [false, true].map((isCompletion) => {
      const isIn = endpoint >= 0x80
      const carried = isCompletion === isIn ? data : zeros(0)
      if (linkType === 249) {
        const stage = type === 2 ? (isCompletion ? '03' : '00') : ''
        const payload = isCompletion || !setup ? carried : bytes(setup)
        const request = [number(27 + stage.length / 2, 2), number(id, 8), zeros(4), '0900', isCompletion ? '01' : '00']
        const place = ['0100', number(device, 2), number(endpoint, 1), number(type, 1)]
        return join(request, place, number(payload.length, 4), stage, payload)
      }
      const kind = Buffer.from([isCompletion ? 0x43 : 0x53, type, endpoint, device])
      const flags = [setup && !isCompletion ? '00' : '2D', carried.length > 0 ? '00' : '3C']
      const sizes = [isIn && !isCompletion ? 65_556 : data.length, carried.length].map((size) => number(size, 4, order))
      const rest = [setup || zeros(8), zeros(linkType === 220 ? 16 : 0)]
      return join(number(id, 8, order), kind, number(1, 2, order), flags, zeros(16), sizes, rest, carried)
    }),
  )
}
