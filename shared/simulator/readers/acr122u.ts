import { alone, type Firmware, type ReaderModel, type Surroundings } from '../reader.ts'
import { reply } from '../request.ts'
import { Acr122Commands, valueFor } from './acr122-commands.ts'
import { directPayload, failed, presentCard } from './contactless.ts'
import { CARD_BEEP_MS, GREEN, Indicators, RED } from './indicators.ts'
import { MifareCommands } from './mifare-commands.ts'
import { Pn532 } from './pn532.ts'

function createFirmware(surroundings: Surroundings = alone()): Firmware {
  const indicators = new Indicators()
  const common = new Acr122Commands('ACR122U215', indicators)
  const chip = new Pn532()
  const mifare = new MifareCommands('single-block')
  let beepsOnCard = true
  indicators.showStatus(RED)

  function directTransmit(frame: Uint8Array): Uint8Array {
    const answer = chip.run(frame)
    return answer ? reply(0x9000, answer) : failed()
  }

  function run(command: Uint8Array): Uint8Array {
    const frame = directPayload(command)
    if (frame) return directTransmit(frame)
    // Every time-out is valid, and the simulated chip is never late.
    if (valueFor(0x41, command) !== undefined) return reply(0x9000)
    const beep = valueFor(0x52, command)
    if (beep !== 0x00 && beep !== 0xff) return mifare.run(command, chip.target) ?? common.run(command, chip.target)
    beepsOnCard = beep === 0xff
    return reply(0x9000)
  }

  function pseudoApdu(command: Uint8Array): Uint8Array {
    const response = run(command)
    // Only instruction 00 can change anything.
    if (command[1] === 0x00) surroundings.changed()
    return response
  }

  return {
    present: (card) => presentCard(card, pseudoApdu),
    sees: (card) => card.interface === 'contactless' && chip.isFieldOn && common.pollsFor(card),
    cardInField: (card) => chip.cardInField(card),
    cardMoved(_slot, isPresent) {
      if (isPresent) chip.activate()
      if (isPresent && beepsOnCard) indicators.beep(CARD_BEEP_MS)
      indicators.showStatus(isPresent ? GREEN : RED)
      surroundings.changed()
    },
    escape: (command) => (command[0] === 0xff ? pseudoApdu(command) : undefined),
    signals: () => indicators.signals(),
  }
}

/** Written from ACS's ACR122U API manual, version 2.04. */
export const acr122u: ReaderModel = {
  name: 'acr122u',
  title: 'ACS ACR122U',
  vendor: 'ACS',
  usbId: '072F:2200',
  slots: [{ name: 'ACS ACR122U PICC Interface', interface: 'contactless', defaultCard: 'iso14443a' }],
  createFirmware,
}
