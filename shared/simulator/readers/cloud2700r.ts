import type { ReaderModel } from '../reader.ts'

/** A plain contact reader. Its escape commands are not simulated. */
export const cloud2700r: ReaderModel = {
  name: 'cloud2700r',
  title: 'Identive CLOUD 2700 R',
  vendor: 'Identive',
  slots: [{ name: 'Identive CLOUD 2700 R', interface: 'contact', defaultCard: 'iso7816-t0' }],
  createFirmware: () => ({ escape: () => undefined }),
}
