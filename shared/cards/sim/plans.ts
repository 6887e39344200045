// Which files of each directory are explored, in the order of the summary.

export interface Step {
  id: number
  /** The label of its line in the summary. */
  fact?: string
  /** The service without which the file is not there. */
  service?: number
  /** By the standard it is readable without a PIN. */
  isOpen?: boolean
  /** It is the service table that the later steps go by. */
  isTable?: boolean
}

/** Before the IMSI, since it tells where the network's code ends. */
const ADMINISTRATIVE: Step = { id: 0x6fad, isOpen: true }
const IMSI: Step = { id: 0x6f07, fact: 'IMSI' }
const LANGUAGES: Step = { id: 0x6f05, fact: 'Languages', isOpen: true }
const EMERGENCY: Step = { id: 0x6fb7, fact: 'Emergency codes', isOpen: true }
const SERVICES: Step = { id: 0x6f38, fact: 'Services', isTable: true }

const provider = (service: number): Step => ({ id: 0x6f46, fact: 'Provider', service, isOpen: true })

const telephony = (msisdn: number, sms: number): Step[] => [
  { id: 0x6f40, fact: 'Own number', service: msisdn },
  { id: 0x6f42, fact: 'SMS centre', service: sms },
]

const networks = (user: number, operator: number, home: number): Step[] => [
  { id: 0x6f78, fact: 'Access class' },
  { id: 0x6f62, service: home },
  { id: 0x6f60, fact: "User's networks", service: user },
  { id: 0x6f61, fact: "Operator's networks", service: operator },
  { id: 0x6f7b, fact: 'Forbidden networks' },
  { id: 0x6f7e, fact: 'Last location' },
]

export const ICCID: Step = { id: 0x2fe2, fact: 'ICCID', isOpen: true }
export const MASTER_PLAN: Step[] = [ICCID, { id: 0x2f05, fact: 'Languages', isOpen: true }]

export const USIM_PLAN: Step[] = [
  ADMINISTRATIVE,
  IMSI,
  SERVICES,
  { id: 0x6f56, fact: 'Enabled services', service: 34 },
  provider(19),
  ...telephony(21, 12),
  LANGUAGES,
  EMERGENCY,
  { id: 0x6fd9, service: 71 },
  ...networks(20, 42, 43),
  { id: 0x6f73 },
  { id: 0x6fe3, fact: 'Last LTE location', service: 85 },
]

export const ISIM_PLAN: Step[] = [
  { id: 0x6f02, fact: 'Private identity' },
  { id: 0x6f04, fact: 'Public identities' },
  { id: 0x6f03, fact: 'Home domain' },
  { id: 0x6f07, fact: 'Services', isTable: true },
  { id: 0x6f09, fact: 'Proxies', service: 1 },
]

export const GSM_PLAN: Step[] = [
  ADMINISTRATIVE,
  IMSI,
  SERVICES,
  provider(17),
  LANGUAGES,
  EMERGENCY,
  { id: 0x6f30, fact: 'Preferred networks', service: 7 },
  ...networks(43, 44, 45),
  { id: 0x6fae, isOpen: true },
]

/** By the service table of DF.GSM. */
export const TELECOM_PLAN: Step[] = telephony(9, 12)
