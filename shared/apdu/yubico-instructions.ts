import type { Command } from './command.ts'
import type { Instruction } from './instruction.ts'

const piv = (name: string, loss: string, secret = false): Instruction => ({
  name,
  source: 'YubiKey PIV',
  secret,
  irreversible: () => loss,
})

/** OATH's commands name a credential (71) and give its key (73), in short TLV. */
const hasOathKey = ({ data }: Command) => data[0] === 0x73 || (data[0] === 0x71 && data[2 + (data[1] ?? 0)] === 0x73)

/** YubiKeys give instructions of the ISO class their own meanings. These are the ones that hold keys or destroy them. */
export function yubicoInstruction(command: Command): Instruction | undefined {
  const { ins, p1, p2, data } = command
  if (ins === 0xfe && data.length > 0) return piv('IMPORT KEY', 'It replaces any key in that slot.', true)
  if (ins === 0xff && p1 === 0xff) return piv('SET MANAGEMENT KEY', 'The old management key stops working.', true)
  if (ins === 0xfb && p1 === 0 && p2 === 0) return piv('RESET', 'All PIV keys and certificates are erased.')
  if (ins === 0x04 && p1 === 0xde && p2 === 0xad) {
    return { name: 'RESET', source: 'YubiKey OATH', irreversible: () => 'All OATH credentials are erased.' }
  }
  if ((ins === 0x01 || ins === 0x03) && hasOathKey(command)) {
    return { name: ins === 0x01 ? 'PUT' : 'SET CODE', source: 'YubiKey OATH', secret: true }
  }
  return undefined
}
