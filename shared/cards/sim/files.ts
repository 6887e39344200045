import { parseTlv } from '../../tlv/parse.ts'
import { expandedRules } from '../iso/access.ts'
import { quotedAlpha } from './coding.ts'
import type { Codec } from './contents/codec.ts'
import * as identity from './contents/identity.ts'
import * as ims from './contents/ims.ts'
import * as keys from './contents/keys.ts'
import * as numbers from './contents/numbers.ts'
import * as selection from './contents/selection.ts'
import * as services from './contents/services.ts'
import { objectFields, template } from './layout.ts'

// The files of ETSI TS 102 221 and 3GPP TS 31.102, 31.103 and 51.011, by directory and identifier.

export interface KnownFile {
  name: string
  title: string
  codec?: Codec
  /** Its short identifier, where the standard fixes one. */
  sfi?: number
  /** Keys are masked in the log. Neither they nor the holder's messages, contacts and calls are ever explored. */
  holds?: 'keys' | 'personal'
  /** Of a directory. */
  files?: Files
}

export type Files = Readonly<Record<string, KnownFile>>

const ef = (name: string, title: string, codec?: Codec, sfi?: number): KnownFile => ({
  name: `EF.${name}`,
  title,
  codec,
  sfi,
})
const df = (name: string, title: string, files: Files = {}): KnownFile => ({ name: `DF.${name}`, title, files })
const keyFile = (...same: Parameters<typeof ef>): KnownFile => ({ ...ef(...same), holds: 'keys' })
const personal = (...same: Parameters<typeof ef>): KnownFile => ({ ...ef(...same), holds: 'personal' })

/** A record does not say whether it is for a directory, so it is read as a file's. */
const rule: Codec = { fields: (bytes) => expandedRules(parseTlv(bytes), false).children ?? [] }
const rules = (sfi?: number) => ef('ARR', 'Access rules', rule, sfi)

const directoryEntry: Codec = {
  fields: (bytes) =>
    objectFields(bytes, {
      61: template('Application template', { 50: { name: 'Application label', format: quotedAlpha } }),
    }),
}

const MESSAGES: Files = {
  '6F3C': personal('SMS', 'Short messages'),
  '6F42': ef('SMSP', 'SMS parameters', numbers.smsParameters),
  '6F43': ef('SMSS', 'SMS status'),
  '6F47': personal('SMSR', 'SMS status reports'),
}

/** In a USIM, and in DF.TELECOM. */
const TELEPHONY: Files = {
  ...MESSAGES,
  '6F3B': personal('FDN', 'Fixed dialling numbers', numbers.dialling),
  '6F40': ef('MSISDN', 'Own numbers', numbers.dialling),
  '6F49': ef('SDN', 'Service dialling numbers', numbers.dialling),
  '6F4B': personal('EXT2', 'Extension 2'),
  '6F4C': ef('EXT3', 'Extension 3'),
  '6F4D': personal('BDN', 'Barred dialling numbers'),
  '6F58': ef('CMI', 'Comparison methods'),
  // EF.PBR gives the other files their identifiers.
  '5F3A': {
    ...df('PHONEBOOK', 'Phone book', {
      '4F22': ef('PSC', 'Synchronisation counter'),
      '4F23': ef('CC', 'Change counter'),
      '4F24': ef('PUID', 'Previous unique identifier'),
      '4F30': ef('PBR', 'Phone book reference'),
    }),
    holds: 'personal',
  },
}

/** In a USIM, and in DF.GSM. */
const SUBSCRIPTION: Files = {
  '6F07': ef('IMSI', 'Subscriber identity', identity.imsi, 0x07),
  '6F2C': keyFile('DCK', 'Depersonalisation keys'),
  '6F31': ef('HPPLMN', 'Search period for a better network', selection.searchPeriod, 0x12),
  '6F32': ef('CNL', 'Co-operative networks'),
  '6F37': ef('ACMmax', 'Limit of the call meter'),
  '6F39': ef('ACM', 'Call meter', undefined, 0x1c),
  '6F3E': ef('GID1', 'Group identifier 1'),
  '6F3F': ef('GID2', 'Group identifier 2'),
  '6F41': ef('PUCT', 'Price per unit'),
  '6F45': ef('CBMI', 'Cell broadcast selection'),
  '6F46': ef('SPN', 'Provider name', identity.providerName),
  '6F48': ef('CBMID', 'Cell broadcasts for data download', undefined, 0x0e),
  '6F50': ef('CBMIR', 'Cell broadcast ranges'),
  '6F60': ef('PLMNwAcT', "User's networks", selection.selector, 0x0a),
  '6F61': ef('OPLMNwAcT', "Operator's networks", selection.selector, 0x11),
  '6F62': ef('HPLMNwAcT', 'Home networks', selection.selector, 0x13),
  '6F78': ef('ACC', 'Access classes', identity.accessClasses, 0x06),
  '6F7B': ef('FPLMN', 'Forbidden networks', selection.networks, 0x0d),
  '6F7E': ef('LOCI', 'Location', selection.circuitLocation, 0x0b),
  '6FAD': ef('AD', 'Administrative data', identity.administrative, 0x03),
  '6FB5': ef('eMLPP', 'Call priorities'),
  '6FB6': ef('AAeM', 'Automatic answer'),
  '6FC5': ef('PNN', 'Network names', identity.networkNames, 0x19),
  '6FC6': ef('OPL', 'Areas of the network names', selection.operatorList, 0x1a),
  '6FC7': ef('MBDN', 'Mailbox numbers', numbers.dialling),
  '6FC8': ef('EXT6', 'Extension 6'),
  '6FC9': ef('MBI', 'Mailbox identifiers'),
  '6FCA': ef('MWIS', 'Messages waiting'),
  '6FCB': personal('CFIS', 'Call forwarding'),
  '6FCC': personal('EXT7', 'Extension 7'),
  '6FCD': ef('SPDI', "Provider's networks", selection.providerNetworks, 0x1b),
  '6FCE': personal('MMSN', 'MMS notifications'),
  '6FCF': personal('EXT8', 'Extension 8'),
  '6FD0': ef('MMSICP', "Issuer's MMS parameters"),
  '6FD1': ef('MMSUP', 'MMS preferences'),
  '6FD2': personal('MMSUCP', "User's MMS parameters"),
}

export const DF_GSM = df('GSM', 'GSM subscription', {
  ...SUBSCRIPTION,
  '6F05': ef('LP', 'Languages', identity.gsmLanguages),
  '6F20': keyFile('Kc', 'Ciphering key', keys.gsmKey),
  '6F30': ef('PLMNsel', 'Preferred networks', selection.networks),
  '6F38': ef('SST', 'Service table', services.simServices),
  '6F52': keyFile('KcGPRS', 'GPRS ciphering key', keys.gsmKey),
  '6F53': ef('LOCIGPRS', 'GPRS location', selection.packetLocation),
  '6F74': ef('BCCH', 'Broadcast channels'),
  '6FAE': ef('Phase', 'Phase of the standard', identity.phase),
  '6FB7': ef('ECC', 'Emergency codes', numbers.emergencyCodes),
})

export const DF_TELECOM = df('TELECOM', 'Telephony', {
  ...TELEPHONY,
  '5F3B': { ...df('MULTIMEDIA', 'Multimedia messages'), holds: 'personal' },
  '5F50': df('GRAPHICS', 'Images', { '4F20': ef('IMG', 'Image descriptions') }),
  '6F06': rules(),
  '6F3A': personal('ADN', 'Phone book', numbers.dialling),
  '6F3D': ef('CCP', 'Capability configurations'),
  '6F44': personal('LND', 'Last numbers dialled', numbers.dialling),
  '6F4A': personal('EXT1', 'Extension 1'),
  '6F4E': personal('EXT4', 'Extension 4'),
  '6FE5': ef('PSISMSC', 'SMS centre for IMS'),
})

export const MASTER: KnownFile = {
  name: 'MF',
  title: 'Master file',
  files: {
    '2F00': ef('DIR', 'Applications', directoryEntry, 0x1e),
    '2F05': ef('PL', 'Languages', identity.languages, 0x05),
    '2F06': rules(0x06),
    '2F08': ef('UMPC', 'Greatest power consumption', undefined, 0x08),
    '2FE2': ef('ICCID', 'Serial number', identity.iccid, 0x02),
    '7F10': DF_TELECOM,
    '7F20': DF_GSM,
    '7F21': { ...DF_GSM, name: 'DF.DCS1800' },
    '7F25': df('CDMA', 'CDMA subscription'),
  },
}

const DF_5GS = df('5GS', '5G', {
  '4F01': ef('5GS3GPPLOCI', '5G location', selection.fiveGLocation, 0x01),
  '4F02': ef('5GSN3GPPLOCI', '5G location for other access', selection.fiveGLocation, 0x02),
  '4F03': keyFile('5GS3GPPNSC', '5G security context', keys.fiveGContext, 0x03),
  '4F04': keyFile('5GSN3GPPNSC', '5G security context for other access', keys.fiveGContext, 0x04),
  '4F05': keyFile('5GAUTHKEYS', '5G authentication keys', keys.fiveGKeys, 0x05),
  '4F06': ef('UAC_AIC', 'Access identities', undefined, 0x06),
  '4F07': ef('SUCI_Calc_Info', 'How to conceal the identity', undefined, 0x07),
  '4F08': ef('OPL5G', 'Areas of the 5G network names', undefined, 0x08),
  '4F09': ef('SUPI_NAI', 'Subscriber identity as an address', undefined, 0x09),
  '4F0A': ef('Routing_Indicator', 'Routing indicator', undefined, 0x0a),
})

export const USIM: KnownFile = {
  name: 'ADF.USIM',
  title: 'USIM',
  files: {
    ...SUBSCRIPTION,
    ...TELEPHONY,
    '5F3B': df('GSM-ACCESS', 'GSM access', {
      '4F20': keyFile('Kc', 'GSM ciphering key', keys.gsmKey, 0x01),
      '4F52': keyFile('KcGPRS', 'GPRS ciphering key', keys.gsmKey, 0x02),
    }),
    '5F40': df('WLAN', 'WLAN', { '4F46': keyFile('WRI', 'Reauthentication identity and key', undefined, 0x06) }),
    '5F50': df('HNB', 'Home base stations'),
    '5FC0': DF_5GS,
    '6F05': ef('LI', 'Languages', identity.languages, 0x02),
    '6F06': rules(0x17),
    '6F08': keyFile('Keys', 'Session keys', keys.umtsKeys, 0x08),
    '6F09': keyFile('KeysPS', 'Session keys for packets', keys.umtsKeys, 0x09),
    '6F38': ef('UST', 'Service table', services.usimServices, 0x04),
    '6F4E': personal('EXT5', 'Extension 5'),
    '6F4F': ef('CCP2', 'Capability configurations', undefined, 0x16),
    '6F55': personal('EXT4', 'Extension 4'),
    '6F56': ef('EST', 'Enabled services', services.enabledServices, 0x05),
    '6F57': ef('ACL', 'APN control list'),
    '6F5B': ef('START-HFN', 'Hyperframe numbers', undefined, 0x0f),
    '6F5C': ef('THRESHOLD', 'Greatest hyperframe number', undefined, 0x10),
    '6F73': ef('PSLOCI', 'Location for packets', selection.packetLocation, 0x0c),
    '6F80': personal('ICI', 'Incoming calls', undefined, 0x14),
    '6F81': personal('OCI', 'Outgoing calls', undefined, 0x15),
    '6F82': ef('ICT', 'Incoming call timer'),
    '6F83': ef('OCT', 'Outgoing call timer'),
    '6FB7': ef('ECC', 'Emergency codes', numbers.emergencyRecord, 0x01),
    '6FC3': keyFile('Hiddenkey', 'Key for hidden phone book entries'),
    '6FC4': ef('NETPAR', 'Network parameters'),
    '6FD6': ef('GBABP', 'Bootstrapping parameters'),
    '6FD9': ef('EHPLMN', 'Equivalent home networks', selection.networks, 0x1d),
    '6FDB': ef('EHPLMNPI', 'Presentation of equivalent home networks'),
    '6FE3': ef('EPSLOCI', 'LTE location', selection.epsLocation, 0x1e),
    '6FE4': keyFile('EPSNSC', 'LTE security context', keys.epsContext, 0x18),
    '6FE8': ef('NASCONFIG', 'Non-access stratum configuration'),
    '6FED': personal('FDNURI', 'Fixed dialling URIs'),
    '6FEE': personal('BDNURI', 'Barred dialling URIs'),
  },
}

export const ISIM: KnownFile = {
  name: 'ADF.ISIM',
  title: 'ISIM',
  files: {
    ...MESSAGES,
    '6F02': ef('IMPI', 'Private identity', ims.privateIdentity, 0x02),
    '6F03': ef('DOMAIN', 'Home domain', ims.homeDomain, 0x05),
    '6F04': ef('IMPU', 'Public identities', ims.publicIdentity, 0x04),
    '6F06': rules(0x06),
    '6F07': ef('IST', 'Service table', services.isimServices, 0x07),
    '6F09': ef('P-CSCF', 'Proxies', ims.proxy),
    '6FAD': ef('AD', 'Administrative data', identity.administrative, 0x03),
    '6FD5': ef('GBABP', 'Bootstrapping parameters'),
    '6FD7': ef('GBANL', 'Bootstrapped services'),
    '6FDD': ef('NAFKCA', 'Key centre addresses'),
    '6FE7': ef('UICCIARI', 'IMS applications of the card'),
  },
}

export const USIM_AID = 'A0000000871002'
export const ISIM_AID = 'A0000000871004'

export const applicationNamed = (aid = ''): KnownFile | undefined =>
  aid.startsWith(USIM_AID) ? USIM : aid.startsWith(ISIM_AID) ? ISIM : undefined
