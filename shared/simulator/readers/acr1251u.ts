import { alone, type ReaderModel, type SlotModel } from '../reader.ts'
import { Acr1251uFirmware, type Edition } from './acr1251u-firmware.ts'

const slots = (name: string): SlotModel[] => [
  { name: `${name} PICC`, interface: 'contactless', defaultCard: 'iso14443a' },
  { name: `${name} SAM`, interface: 'contact' },
]

const running =
  (edition: Edition): ReaderModel['createFirmware'] =>
  (surroundings = alone()) =>
    new Acr1251uFirmware(edition, surroundings)

const V204: Edition = {
  version: 'ACR1251U_V204.0',
  selectsColour: false,
  defaultPolling: 0x8f,
  hasPeerToPeer: true,
}

export const acr1251u: ReaderModel = {
  name: 'acr1251u',
  title: 'ACS ACR1251U',
  vendor: 'ACS',
  usbId: '072F:221A',
  slots: slots('ACS ACR1251U'),
  createFirmware: running(V204),
}

export const acr1251u206: ReaderModel = {
  ...acr1251u,
  name: 'acr1251u-206',
  title: 'ACS ACR1251U, firmware 206',
  slots: slots('ACS ACR1251U V206'),
  createFirmware: running({ ...V204, version: 'ACR1251U_V206.0', selectsColour: true }),
}

/** By ACS's ACM1252U-Y3 reference manual 1.03, section 5.3. Its peer-to-peer commands differ, and are left out. */
export const acr1252u: ReaderModel = {
  name: 'acr1252u',
  title: 'ACS ACR1252U',
  vendor: 'ACS',
  usbId: '072F:223B',
  slots: slots('ACS ACR1252U'),
  createFirmware: running({
    version: 'ACR1252U_V202.2',
    selectsColour: true,
    defaultPolling: 0x8b,
    hasPeerToPeer: false,
    isTransparent: true,
  }),
}
