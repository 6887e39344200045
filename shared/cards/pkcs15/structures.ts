import { boolean, flags, group, integer, listOf, oid, oneOf, plain, type Rule, text, time } from './asn1.ts'
import { pathRule } from './path.ts'

// The structures of PKCS#15 v1.1, annex A.

const KEY_USAGES = [
  'Encrypt',
  'Decrypt',
  'Sign',
  'Sign with recovery',
  'Wrap',
  'Unwrap',
  'Verify',
  'Verify with recovery',
  'Derive',
  'Non-repudiation',
]
const KEY_ACCESS = ['Sensitive', 'Extractable', 'Always sensitive', 'Never extractable', 'Generated on the card']
const PIN_FLAGS = [
  'Case-sensitive',
  'Local',
  'Change disabled',
  'Unblock disabled',
  'Initialised',
  'Needs padding',
  'Unblocking PIN',
  "Security officer's PIN",
  'Disabling allowed',
  'Integrity protected',
  'Confidentiality protected',
  'Exchange reference data',
]
const PIN_TYPES = ['BCD', 'ASCII digits', 'UTF-8', 'Half-nibble BCD', 'ISO 9564-1']
const TOKEN_FLAGS = ['Read-only', 'Login required', 'Generates random numbers', 'EID compliant']
const OPERATIONS = [
  'Compute a checksum',
  'Compute a signature',
  'Verify a checksum',
  'Verify a signature',
  'Encipher',
  'Decipher',
  'Hash',
  'Generate a key',
]

export type ObjectClass = 'privateKey' | 'publicKey' | 'secretKey' | 'certificate' | 'data' | 'authentication'

/** Each CHOICE's first alternative is a SEQUENCE, and the others are [0], [1] and so on. */
const ASYMMETRIC = ['RSA', 'EC', 'Diffie-Hellman', 'DSA', 'KEA']
const CIPHERS = 'Generic,RC2,RC4,DES,Two-key DES,Triple DES,CAST,CAST3,CAST-128,RC5,IDEA,Skipjack,Baton,Juniper,RC6'
const CERTIFICATES = ['X.509', 'X.509 attribute', 'SPKI', 'PGP', 'WTLS', 'X9.68', 'Card-verifiable']

const TYPES: Record<ObjectClass, [names: readonly string[], noun: string]> = {
  privateKey: [ASYMMETRIC, ' private key'],
  publicKey: [ASYMMETRIC, ' public key'],
  secretKey: [CIPHERS.split(','), ' secret key'],
  certificate: [CERTIFICATES, ' certificate'],
  data: [['Opaque', 'ISO 7816', 'Identified'], ' data object'],
  authentication: [['PIN', 'Biometric template', 'Authentication key', 'External authentication'], ''],
}

const commonAttributes = () =>
  group('30', 'Common attributes', [
    text('0C', 'Label', 'label'),
    flags('Object flags', ['Private', 'Modifiable'], 'flags'),
    plain('04', 'Guarded by', 'guard'),
    integer('02', 'Uses for each consent'),
    listOf(
      '30',
      'Access rules',
      group('30', 'Rule', [flags('Access', ['Read', 'Update', 'Execute', 'Delete']), plain('04', 'Guarded by')]),
    ),
  ])

const keyAttributes = () =>
  group('30', 'Key attributes', [
    plain('04', 'Identifier', 'id'),
    flags('Usage', KEY_USAGES, 'usage'),
    boolean('01', 'Native'),
    flags('Access flags', KEY_ACCESS),
    integer('02', 'Key reference'),
    time('18', 'Valid from'),
    time('80', 'Valid until'),
  ])

/** The alternatives of ObjectValue. */
const valueRules = (secret = false): Rule[] => [
  pathRule('30', 'Path', 'path'),
  text('13 16', 'URL', 'url'),
  { ...plain('A0 80', 'Value', 'direct'), secret },
  plain('A1 A2', 'Enciphered value', 'enciphered'),
]

const pinAttributes = () => [
  flags('PIN flags', PIN_FLAGS, 'pinFlags'),
  oneOf('0A', 'PIN type', PIN_TYPES, 'pinType'),
  integer('02', 'Least length', 'min'),
  integer('02', 'Stored length', 'stored'),
  integer('02', 'Greatest length', 'max'),
  integer('80', 'PIN reference', 'reference'),
  plain('04', 'Padding byte', 'padding'),
  time('18', 'Last changed'),
  pathRule('30', 'Directory', 'directory'),
]

const details = (rules: readonly Rule[]) => [group('30', 'Details', rules)]

/** The attributes of its class, of its subclass and of its type. `type` counts the alternatives from 0. */
function attributesOf(kind: ObjectClass, type: number): [Rule, Rule[], Rule[]] {
  if (kind === 'certificate') {
    const common = [plain('04', 'Identifier', 'id'), boolean('01', 'Authority', 'authority')]
    const names = [plain('30', 'Subject'), plain('A0', 'Issuer'), plain('02', 'Serial number')]
    return [group('30', 'Certificate attributes', common), [], details([...valueRules(), ...names])]
  }
  if (kind === 'data') {
    const common = [text('0C', 'Application', 'application'), oid('06', 'Application identifier', 'oid')]
    const own = type === 2 ? details([oid('06', 'Type', 'oid'), ...valueRules()]) : valueRules()
    return [group('30', 'Data attributes', common), [], own]
  }
  if (kind === 'authentication') {
    const common = group('30', 'Authentication attributes', [plain('04', 'Identifier', 'id')])
    return [common, [], type === 0 ? details(pinAttributes()) : []]
  }
  const size = integer('02', type === 0 && kind !== 'secretKey' ? 'Modulus length' : 'Key length', 'bits')
  const own = details([...valueRules(kind !== 'publicKey'), ...(type === 0 && kind !== 'secretKey' ? [size] : [])])
  // OpenSC leaves out the SEQUENCE around a secret key's length.
  return [keyAttributes(), kind === 'secretKey' ? [...details([size]), size] : details([plain('30', 'Subject')]), own]
}

/** The rule for an entry with this tag in a directory file, if the standard has one. */
export function objectRule(kind: ObjectClass, tag: string): Rule | undefined {
  const type = tag === '30' ? 0 : /^A.$/.test(tag) ? Number.parseInt(tag, 16) - 0x9f : -1
  const [names, noun] = TYPES[kind]
  if (!names[type]) return undefined
  const [ofClass, ofSubclass, ofType] = attributesOf(kind, type)
  return group(tag, names[type] + noun, [
    commonAttributes(),
    ofClass,
    group('A0', 'Subclass attributes', ofSubclass),
    group('A1', 'Type attributes', ofType),
  ])
}

export const tokenInfoRule = (): Rule =>
  group('30', 'Token information', [
    integer('02', 'Version'),
    plain('04', 'Serial number', 'serial'),
    text('0C', 'Manufacturer', 'manufacturer'),
    text('80', 'Label', 'label'),
    flags('Token flags', TOKEN_FLAGS, 'flags'),
    listOf('30', 'Security environments', group('30', 'Environment', [integer('02', 'Number'), oid('06', 'Owner')])),
    plain('A1', 'Record lengths'),
    listOf(
      'A2',
      'Algorithms',
      group('30', 'Algorithm', [
        integer('02', 'Reference'),
        integer('02', 'PKCS#11 mechanism'),
        flags('Operations', OPERATIONS),
        oid('06', 'Identifier'),
        integer('02', 'Reference on the card'),
      ]),
    ),
    text('83', 'Issuer', 'issuer'),
    text('84', 'Holder', 'holder'),
    group('A5', 'Last update', [time('18', 'Time', 'updated'), pathRule('30', 'Path')]),
    text('13', 'Preferred language'),
  ])
