import { type BitRule, bitFields, byteField, type Field } from '../../../field.ts'
import { type Codec, listed } from './codec.ts'
import { ENABLED_SERVICES, ISIM_SERVICES, type Names, SIM_SERVICES, USIM_SERVICES } from './service-names.ts'

/** Well beyond the last service that has a name. */
const MOST_BYTES = 64
/** In the summary. */
const MOST_NAMED = 3

/** A service has one bit, or on a GSM SIM two. It is in use when all are set. */
function serviceTable(names: Names, states: readonly string[]): Codec {
  const all = states.length - 1
  const width = Math.log2(states.length)
  const placesIn = (index: number) =>
    Array.from({ length: 8 / width }, (_, at) => ({ number: (index * 8) / width + at + 1, mask: all << (at * width) }))
  const inUse = (bytes: Uint8Array) =>
    [...bytes.subarray(0, MOST_BYTES)].flatMap((byte, index) =>
      placesIn(index).flatMap(({ number, mask }) => ((byte & mask) === mask ? number : [])),
    )

  function byteOfTable(byte: number, index: number): Field {
    const places = placesIn(index)
    const rules = places
      .filter(({ number, mask }) => names[number] || byte & mask)
      .map(({ number, mask }): BitRule => [mask, `${number} ${names[number] ?? 'Unknown service'}`, states])
    const label = `Services ${places[0]?.number} to ${places.at(-1)?.number}`
    return byteField(index, byte, label, { children: bitFields(index, byte, rules) })
  }
  return {
    fields: (bytes) => [...bytes.subarray(0, MOST_BYTES)].map(byteOfTable),
    summary(bytes) {
      const used = inUse(bytes).map((number) => names[number] ?? `service ${number}`)
      return used.length > MOST_NAMED ? `${used.length} in use` : (listed(used) ?? 'None')
    },
    inUse,
    isBitmap: true,
  }
}

const AVAILABLE = ['Not available', 'Available']

export const usimServices = serviceTable(USIM_SERVICES, AVAILABLE)
export const isimServices = serviceTable(ISIM_SERVICES, AVAILABLE)
export const enabledServices = serviceTable(ENABLED_SERVICES, ['Off', 'On'])
export const simServices = serviceTable(SIM_SERVICES, ['Not allocated', 'Not activated', 'Not allocated', 'Activated'])
