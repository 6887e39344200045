import { word } from '../../shared/bytes.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import type { Dump } from '../../shared/memory/dump.ts'
import { byteCount, patched, unknownImage } from '../../shared/memory/image.ts'
import { readNdef } from '../../shared/memory/ndef.ts'
import { CONTAINER, CONTAINER_FILE, containerOf } from '../../shared/memory/type4/container.ts'
import { continues, type Driver, joined, type ReadOptions, type TagWriter } from './driver.ts'
import { OK, type TagPort } from './port.ts'

export const NDEF_AID = fromHex('D2760000850101')
const FIRST_EDITION_AID = fromHex('D2760000850100')
/** READ BINARY's offset has 15 bits. */
const MOST_FILE_BYTES = 0x8000
/** What every reader carries in one short APDU. */
const MOST_BYTES = 240

export const selectApplication = async (port: TagPort): Promise<boolean> =>
  (await port.send([0, 0xa4, 4, 0, NDEF_AID.length], NDEF_AID, [0])).sw === OK

/** Selects the NDEF application of either edition, and gives a way to select its files. */
async function enter(port: TagPort): Promise<((file: string) => Promise<boolean>) | undefined> {
  const selecting = (p2: number) => async (file: string) =>
    (await port.send([0, 0xa4, 0, p2, 2], fromHex(file))).sw === OK
  if (await selectApplication(port)) return selecting(0x0c)
  return (await port.send([0, 0xa4, 4, 0, 7], FIRST_EDITION_AID)).sw === OK ? selecting(0x00) : undefined
}

async function readAt(port: TagPort, address: number, length: number): Promise<Uint8Array | undefined> {
  const { data, sw } = await port.send([0, 0xb0], word(address), [length])
  return sw === OK && data.length > 0 ? data.subarray(0, length) : undefined
}

async function read(port: TagPort, dump: Dump, { scope }: ReadOptions): Promise<void> {
  dump.files = []
  const select = await enter(port)
  const start = select && (await select(CONTAINER_FILE)) ? await readAt(port, 0, CONTAINER.length) : undefined
  const container = start && containerOf({ image: toHex(start) })
  if (!select || start?.length !== CONTAINER.length || !start.some(Boolean)) return
  if (container && !(await select(container.file))) return
  dump.files.push({ id: CONTAINER_FILE, size: CONTAINER.length })
  dump.image = toHex(start)
  if (!container) return

  const size = Math.min(container.size, MOST_FILE_BYTES)
  dump.files.push({ id: container.file, size })
  dump.image += unknownImage(size)
  for (let address = 0; address < size && (scope !== 'ndef' || readNdef(dump).isPartial); ) {
    port.checkpoint({ text: `Reading byte ${address}`, fraction: address / size, dump })
    const data = await readAt(port, address, Math.min(container.mostRead, MOST_BYTES, size - address))
    if (!data) return port.requireSameTag()
    dump.image = patched(dump.image, CONTAINER.length + address, data)
    address += data.length
  }
}

/** Another card would have no file selected, and would refuse the write. */
function writer(port: TagPort, card: Dump): TagWriter {
  const { file = '', mostRead = 1, mostWritten = 1 } = containerOf(card) ?? {}
  const most = Math.min(mostWritten, MOST_BYTES)
  let isSelected = false
  return {
    joins: (step, batch) => continues(step, batch) && byteCount(joined(batch, 'data')) + step.length <= most,
    async prepare() {
      isSelected ||= Boolean(await (await enter(port))?.(file))
      if (!isSelected)
        throw new CardscopeError('refused', 'The NDEF file can no longer be selected.', 'Read the card again.')
    },
    async write(batch) {
      const data = fromHex(joined(batch, 'data'))
      for (let done = 0; done < data.length; done += most) {
        const piece = data.subarray(done, done + most)
        if ((await port.send([0, 0xd6], word(batch[0].address + done), [piece.length], piece)).sw !== OK) return false
      }
      return true
    },
    async readBack(batch) {
      const size = byteCount(joined(batch, 'data'))
      let held = ''
      while (byteCount(held) < size) {
        const data = await readAt(port, batch[0].address + byteCount(held), Math.min(mostRead, size - byteCount(held)))
        if (!data) return undefined
        held += toHex(data)
      }
      return held
    },
  }
}

export const type4Driver: Driver = { read, writer }
