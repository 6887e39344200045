import { byteField, type Field, shifted } from '../../field.ts'
import { hexByte } from '../../hex.ts'
import { cborFields, type Member, type Members } from './cbor.ts'
import { INFO } from './info.ts'
import {
  ATTESTATION,
  AUTHENTICATOR_DATA,
  algorithms,
  CREDENTIAL,
  flagged,
  members,
  named,
  publicKey,
  RELYING_PARTY,
  secret,
  sized,
  USER,
} from './members.ts'
import { ctapStatus } from './status.ts'

interface CtapCommand {
  name: string
  request?: Members
  reply?: Members
}

const PROTOCOL = 'PIN protocol'
const PROOF = secret('PIN authentication')
const BLOB_KEY = secret('Large blob key')
const OPTIONS: Member = {
  label: 'Options',
  members: members({ rk: 'Discoverable (rk)', up: 'Test user presence (up)', uv: 'Verify the user (uv)' }),
}
const PERMISSIONS = ['Make', 'Assert', 'Manage credentials', 'Enrol', 'Write large blobs', 'Configure']

/** Numbered from 1. */
const subcommands = (...names: string[]): Member => ({
  label: 'Subcommand',
  format: (value) => (typeof value === 'number' && names[value - 1]) || undefined,
})

const ASSERTION = members({
  1: CREDENTIAL,
  2: AUTHENTICATOR_DATA,
  3: 'Signature',
  4: USER,
  5: 'Number of credentials',
  6: 'Chosen by the user',
  7: BLOB_KEY,
})

const BIO_ENROLLMENT: CtapCommand = {
  name: 'authenticatorBioEnrollment',
  request: members({
    1: named('Modality', { 1: 'Fingerprint' }),
    2: subcommands(
      'enrollBegin',
      'enrollCaptureNextSample',
      'cancelCurrentEnrollment',
      'enumerateEnrollments',
      'setFriendlyName',
      'removeEnrollment',
      'getFingerprintSensorInfo',
    ),
    3: "The subcommand's parameters",
    4: PROTOCOL,
    5: PROOF,
    6: 'Get the modality',
  }),
}

const CREDENTIAL_MANAGEMENT: CtapCommand = {
  name: 'authenticatorCredentialManagement',
  request: members({
    1: subcommands(
      'getCredsMetadata',
      'enumerateRPsBegin',
      'enumerateRPsGetNextRP',
      'enumerateCredentialsBegin',
      'enumerateCredentialsGetNextCredential',
      'deleteCredential',
      'updateUserInformation',
    ),
    2: "The subcommand's parameters",
    3: PROTOCOL,
    4: PROOF,
  }),
  reply: members({
    1: 'Discoverable credentials',
    2: 'Room for more',
    3: RELYING_PARTY,
    4: "Hash of the relying party's identifier",
    5: 'Number of relying parties',
    6: USER,
    7: CREDENTIAL,
    8: publicKey('Public key'),
    9: 'Number of credentials',
    10: 'Protection policy',
    11: BLOB_KEY,
  }),
}

const COMMANDS: Record<number, CtapCommand> = {
  0x01: {
    name: 'authenticatorMakeCredential',
    request: members({
      1: 'Client data hash',
      2: RELYING_PARTY,
      3: USER,
      4: algorithms('Algorithms'),
      5: { label: 'Exclude list', each: CREDENTIAL },
      6: 'Extensions',
      7: OPTIONS,
      8: PROOF,
      9: PROTOCOL,
      10: 'Enterprise attestation',
    }),
    reply: members({ 1: 'Format', 2: AUTHENTICATOR_DATA, 3: ATTESTATION, 4: 'Enterprise attestation', 5: BLOB_KEY }),
  },
  0x02: {
    name: 'authenticatorGetAssertion',
    request: members({
      1: 'Relying party',
      2: 'Client data hash',
      3: { label: 'Allow list', each: CREDENTIAL },
      4: 'Extensions',
      5: OPTIONS,
      6: PROOF,
      7: PROTOCOL,
    }),
    reply: ASSERTION,
  },
  0x04: { name: 'authenticatorGetInfo', reply: INFO },
  0x06: {
    name: 'authenticatorClientPIN',
    request: members({
      1: PROTOCOL,
      2: subcommands(
        'getPINRetries',
        'getKeyAgreement',
        'setPIN',
        'changePIN',
        'getPinToken',
        'getPinUvAuthTokenUsingUvWithPermissions',
        'getUVRetries',
        '',
        'getPinUvAuthTokenUsingPinWithPermissions',
      ),
      3: publicKey("The platform's key"),
      4: PROOF,
      5: secret('New PIN, encrypted'),
      6: secret('Hash of the PIN, encrypted'),
      9: flagged('Permissions', PERMISSIONS),
      10: 'Relying party',
    }),
    reply: members({
      1: publicKey("The authenticator's key"),
      2: secret('PIN token, encrypted'),
      3: 'PIN tries left',
      4: 'The power must be cycled first',
      5: 'Tries left for built-in verification',
    }),
  },
  0x07: { name: 'authenticatorReset' },
  0x08: { name: 'authenticatorGetNextAssertion', reply: ASSERTION },
  0x09: BIO_ENROLLMENT,
  0x0a: CREDENTIAL_MANAGEMENT,
  0x0b: { name: 'authenticatorSelection' },
  0x0c: {
    name: 'authenticatorLargeBlobs',
    request: members({ 1: sized('Get'), 2: 'Set', 3: 'Offset', 4: sized('Length in all'), 5: PROOF, 6: PROTOCOL }),
    reply: members({ 1: 'Part of the large blobs' }),
  },
  0x0d: {
    name: 'authenticatorConfig',
    request: members({
      1: subcommands('enableEnterpriseAttestation', 'toggleAlwaysUv', 'setMinPINLength'),
      2: "The subcommand's parameters",
      3: PROTOCOL,
      4: PROOF,
    }),
  },
  // The previews of CTAP 2.1 have them among the vendors' codes.
  0x40: BIO_ENROLLMENT,
  0x41: CREDENTIAL_MANAGEMENT,
}

export const ctapName = (code: number): string => COMMANDS[code]?.name ?? `CTAP2 command ${hexByte(code)}`

export const isCtapCommand = (code: number): boolean => code in COMMANDS

export const requestFields = (data: Uint8Array): Field[] => [
  byteField(0, data[0] ?? 0, 'Command', { explanation: ctapName(data[0] ?? 0) }),
  ...shifted(cborFields(data.subarray(1), { label: 'Parameters', members: COMMANDS[data[0] ?? 0]?.request }), 1),
]

export const replyFields = (code: number, data: Uint8Array): Field[] => [
  byteField(0, data[0] ?? 0, 'CTAP status', { explanation: ctapStatus(data[0] ?? 0) }),
  ...shifted(cborFields(data.subarray(1), { label: 'Result', members: COMMANDS[code]?.reply }), 1),
]
