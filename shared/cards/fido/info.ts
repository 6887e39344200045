import type { Member } from './cbor.ts'
import { algorithms, flagged, members, named, sized, uuid } from './members.ts'

/** For some options "false" means that the authenticator can do it, but has not been set up to. */
const option = (label: string, yes: string, no: string): Member => named(label, { true: yes, false: no })

const OPTIONS = members({
  plat: 'Built into a platform (plat)',
  rk: 'Discoverable credentials (rk)',
  clientPin: option('PIN (clientPin)', 'Set', 'Supported, but not set'),
  up: 'Tests user presence (up)',
  uv: option('Built-in user verification (uv)', 'Set up', 'Supported, but not set up'),
  pinUvAuthToken: 'Tokens with permissions (pinUvAuthToken)',
  noMcGaPermissionsWithClientPin: 'A PIN cannot make or use credentials (noMcGaPermissionsWithClientPin)',
  largeBlobs: 'Large blobs (largeBlobs)',
  ep: option('Enterprise attestation (ep)', 'Enabled', 'Supported, but disabled'),
  bioEnroll: option('Biometrics (bioEnroll)', 'Enrolled', 'Supported, but none enrolled'),
  userVerificationMgmtPreview: option('Biometrics, preview (userVerificationMgmtPreview)', 'Enrolled', 'None enrolled'),
  uvBioEnroll: 'Built-in verification can enrol biometrics (uvBioEnroll)',
  authnrCfg: 'Can be configured (authnrCfg)',
  uvAcfg: 'Built-in verification can configure it (uvAcfg)',
  credMgmt: 'Credential management (credMgmt)',
  credentialMgmtPreview: 'Credential management, preview (credentialMgmtPreview)',
  setMinPINLength: 'The shortest PIN can be set (setMinPINLength)',
  makeCredUvNotRqd: 'Makes some credentials without verification (makeCredUvNotRqd)',
  alwaysUv: 'Always verifies the user (alwaysUv)',
})

const VERSION = named('Version', {
  U2F_V2: 'U2F',
  FIDO_2_0: 'CTAP 2.0',
  FIDO_2_1_PRE: 'CTAP 2.1 preview',
  FIDO_2_1: 'CTAP 2.1',
  FIDO_2_3: 'CTAP 2.3',
})

const TRANSPORT = named('Transport', { usb: 'USB', nfc: 'NFC', ble: 'Bluetooth LE', 'smart-card': 'Contact card' })

const MODALITIES = ['Presence', 'Fingerprint', 'Passcode', 'Voice', 'Face', 'Location', 'Eye', 'Pattern', 'Hand']

/** The reply to authenticatorGetInfo. */
export const INFO = members({
  1: { label: 'Versions', each: VERSION },
  2: { label: 'Extensions', each: { label: 'Extension' } },
  3: { label: 'AAGUID', format: uuid },
  4: { label: 'Options', members: OPTIONS },
  5: sized('Longest message'),
  6: { label: 'PIN protocols', each: { label: 'Protocol' } },
  7: 'Most credentials in a list',
  8: sized('Longest credential identifier'),
  9: { label: 'Transports', each: TRANSPORT },
  10: algorithms('Algorithms'),
  11: sized('Room for large blobs'),
  12: 'The PIN must be changed',
  13: 'Shortest PIN',
  14: 'Firmware version',
  15: sized('Longest credential blob'),
  16: 'Most relying parties that may learn the shortest PIN',
  17: 'Tries of built-in verification before the PIN',
  18: flagged('Kinds of built-in verification', MODALITIES),
  19: 'Certifications',
  20: 'Room for discoverable credentials',
  21: "The vendor's configuration commands",
  22: 'Attestation formats',
  23: 'Verifications since the PIN was last entered',
  24: 'A reset needs a long touch',
})
