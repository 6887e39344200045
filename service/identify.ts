import { parseResponse } from '../shared/apdu/response.ts'
import { fitsTypeB, isContactless } from '../shared/atr/contactless.ts'
import { historicalBytes } from '../shared/atr/parse.ts'
import { storageCard } from '../shared/atr/storage-cards.ts'
import type { CardIdentity } from '../shared/contract.ts'
import { toHex } from '../shared/hex.ts'
import type { Session } from './session.ts'

/** Asks a contactless reader for its card's UID and ATS. This is all that is ever sent unasked. */
export async function identifyCard(session: Session, atr: Uint8Array): Promise<CardIdentity> {
  if (!isContactless(atr) || session.options?.share === 'direct') return { uid: null, ats: null }
  const getData = async (p1: number) => {
    const response = parseResponse(await session.transmit(Uint8Array.of(0xff, 0xca, p1, 0, 0)))
    return response?.sw === 0x9000 && response.data.length > 0 ? response.data : null
  }

  const wasConnected = Boolean(session.options)
  if (!wasConnected) await session.connect()
  try {
    return await session.transaction(async () => {
      const historical = historicalBytes(atr)
      const uid = await getData(0)
      const ats = uid && !storageCard(historical) && !fitsTypeB(historical) ? await getData(1) : null
      // Some readers give only the historical bytes; a whole ATS starts with its length.
      return { uid: uid && toHex(uid), ats: ats && ats[0] === ats.length ? toHex(ats) : null }
    })
  } finally {
    // Looking at a card must not keep other programs from having it to themselves.
    if (!wasConnected) await session.disconnect()
  }
}
