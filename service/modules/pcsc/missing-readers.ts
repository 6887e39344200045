import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Problem } from '../../../shared/errors.ts'
import type { Platform } from './constants.ts'

const ACR122U = '072f:2200'

/** The USB ids of the devices that a Linux kernel driver has claimed. */
function devicesClaimedBy(driver: string, sysfs: string): string[] {
  try {
    // An interface is named after its device: 1-4:1.0 belongs to 1-4.
    const devices = readdirSync(join(sysfs, 'bus/usb/drivers', driver)).flatMap(
      (name) => /^(.+):/.exec(name)?.[1] ?? [],
    )
    const read = (device: string, file: string) =>
      readFileSync(join(sysfs, 'bus/usb/devices', device, file), 'utf8').trim()
    return devices.map((device) => `${read(device, 'idVendor')}:${read(device, 'idProduct')}`)
  } catch {
    return []
  }
}

/** A reason why PC/SC may list fewer readers than are plugged in. */
export function missingReaders(listed: number, platform: Platform, sysfs = '/sys'): Problem | undefined {
  const limit = platform === 'win32' ? 10 : 16
  if (listed === limit) {
    const service = platform === 'win32' ? 'Windows' : 'pcsc-lite before 2.5.0'
    return {
      code: 'no-reader',
      message: `${service} lists at most ${limit} readers, and each slot counts as one.`,
      advice: 'If a reader is missing, unplug another.',
    }
  }
  if (listed > 0 || platform !== 'linux' || !devicesClaimedBy('pn533_usb', sysfs).includes(ACR122U)) return undefined
  return {
    code: 'no-reader',
    message: "An ACR122U is plugged in, but the kernel's pn533_usb driver has taken it from PC/SC.",
    advice:
      'Add "blacklist pn533_usb" to a file in /etc/modprobe.d, run "sudo modprobe -r pn533_usb", and replug the reader. The acsccid driver suits it best.',
  }
}
