import { concat, utf8, word } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'
import { encodeTlv } from '../../../tlv/parse.ts'
import { certificateOf, integer, PURPOSE, sequence, USAGE } from '../pki/authority.ts'
import { ecKey, RSA_EXPONENT, rsaKey } from '../pki/keys.ts'
import { RSA_PRIMES } from '../pki/primes.ts'

// What the token's files hold, in the DER of PKCS#15 v1.1.

type Bytes = ArrayLike<number>

const label = (text: string) => encodeTlv('0C', utf8(text))
const octets = (hex: string) => encodeTlv('04', fromHex(hex))
const path = (hex: string, index?: number, length = 0) =>
  sequence(octets(hex), ...(index === undefined ? [] : [small('02', index), small('80', length)]))
const small = (tag: string, value: number) => encodeTlv(tag, value < 0x80 ? [value] : word(value))

/** A BIT STRING with these bits set, in rising order. */
function bits(...set: number[]): Uint8Array {
  const last = set.at(-1) ?? -1
  const bytes = new Uint8Array((last + 8) >> 3)
  for (const bit of set) bytes[bit >> 3] = (bytes[bit >> 3] ?? 0) | (0x80 >> (bit & 7))
  return encodeTlv('03', [bytes.length * 8 - last - 1], bytes)
}

const [PRIVATE, MODIFIABLE] = [0, 1]
const [ENCRYPT, DECRYPT, SIGN, WRAP, UNWRAP, VERIFY, NON_REPUDIATION] = [0, 1, 2, 4, 5, 6, 9]
const [SENSITIVE, EXTRACTABLE, ALWAYS_SENSITIVE, NEVER_EXTRACTABLE, GENERATED] = [0, 1, 2, 3, 4]
const [LOCAL, NO_CHANGE, NO_UNBLOCK, INITIALISED, PADDED, UNBLOCKS] = [1, 2, 3, 4, 5, 6]

const open = (name: string) => sequence(label(name), bits(MODIFIABLE))
const guarded = (name: string, by: string) => sequence(label(name), bits(PRIVATE), octets(by))
const typed = (...attributes: Bytes[]) => encodeTlv('A1', sequence(...attributes))

function pinAttributes(flags: Bytes, least: number, reference: number): Uint8Array {
  const asciiDigits = encodeTlv('0A', [1])
  const lengths = concat(integer(least), integer(8), integer(8))
  return typed(flags, asciiDigits, lengths, small('80', reference), octets('FF'), path('3F005015'))
}

const authenticationObjects = () => [
  sequence(guarded('User PIN', '02'), sequence(octets('01')), pinAttributes(bits(LOCAL, INITIALISED, PADDED), 4, 1)),
  sequence(
    sequence(label('User PUK'), bits(PRIVATE)),
    sequence(octets('02')),
    pinAttributes(bits(LOCAL, NO_CHANGE, NO_UNBLOCK, INITIALISED, PADDED, UNBLOCKS), 8, 2),
  ),
]

const keptInside = () => bits(SENSITIVE, ALWAYS_SENSITIVE, NEVER_EXTRACTABLE, GENERATED)

const privateKeys = () => [
  sequence(
    guarded('Authentication key', '01'),
    sequence(octets('45'), bits(DECRYPT, SIGN, UNWRAP), keptInside(), integer(1)),
    typed(path('3F0050154B01'), small('02', 2048)),
  ),
  encodeTlv(
    'A0',
    guarded('Signature key', '01'),
    sequence(octets('46'), bits(SIGN, NON_REPUDIATION), keptInside(), integer(2)),
    typed(path('3F0050154B02')),
  ),
]

const secretKey = () =>
  encodeTlv(
    'A4',
    guarded('Storage key', '01'),
    sequence(octets('47'), bits(ENCRYPT, DECRYPT), bits(SENSITIVE), integer(3)),
    encodeTlv('A0', sequence(small('02', 192))),
    typed(path('3F0050154B03')),
  )

const publicKey = () =>
  sequence(
    open('Authentication key'),
    sequence(octets('45'), bits(ENCRYPT, WRAP, VERIFY), encodeTlv('01', [0]), bits(EXTRACTABLE)),
    typed(path('3F0050155501'), small('02', 2048)),
  )

const dataObject = (common: Bytes, file: string) =>
  sequence(common, sequence(label('Cardscope')), encodeTlv('A1', path(file)))

const tokenInfo = () =>
  sequence(
    integer(0),
    octets('0000001500000001'),
    label('Cardscope simulator'),
    encodeTlv('80', utf8('SPECIMEN token')),
    // It generates random numbers.
    bits(2),
    encodeTlv('A5', encodeTlv('18', utf8('20240101120000Z'))),
    encodeTlv('13', utf8('en')),
  )

/** The files that anyone may read, by their identifiers, without their filler. */
export function publicFiles(): Record<number, Uint8Array> {
  const rsa = rsaKey(RSA_PRIMES.pivAuthentication)
  const first = certificateOf({
    name: 'SPECIMEN Authentication',
    serial: 0x1501,
    key: rsa,
    usage: USAGE.sign | USAGE.encipher,
    purpose: PURPOSE.client,
  })
  const second = certificateOf({ name: 'SPECIMEN Signature', serial: 0x1502, key: ecKey('token'), usage: USAGE.commit })
  const certificate = (name: string, id: string, index: number, { length }: Bytes) =>
    sequence(open(name), sequence(octets(id)), typed(path('3F0050154301', index, length)))
  const directories = { A8: '4401', A0: '4402', A1: '4403', A4: '4404', A7: '4405', A3: '4406' }
  return {
    0x5031: concat(...Object.entries(directories).map(([tag, id]) => encodeTlv(tag, path(`3F005015${id}`)))),
    0x5032: tokenInfo(),
    0x4401: concat(...authenticationObjects()),
    0x4402: concat(...privateKeys()),
    0x4403: publicKey(),
    0x4404: concat(
      certificate('Authentication certificate', '45', 0, first),
      certificate('Signature certificate', '46', first.length, second),
    ),
    0x4405: concat(dataObject(open('Greeting'), '3F0050154601'), dataObject(guarded('Note', '01'), '3F0050154602')),
    0x4406: secretKey(),
    0x4301: concat(first, second),
    0x5501: sequence(integer(0, ...rsa.modulus), integer(...RSA_EXPONENT)),
    0x4601: utf8('Hello from a simulated token.'),
  }
}
