import type { PinSpec } from '../pins.ts'

/** Without its version, which a card of any version answers to. */
export const PIV_AID = 'A00000030800001000'

const PIN = { select: [`00A4040009${PIV_AID}00`], cla: 0, format: 'padded', min: 6, max: 8, isNumeric: true } as const

/** The PUK is not among them: VERIFY does not take it. */
export const pivPins = (): PinSpec[] => [
  { ...PIN, id: 'pin', label: 'PIV PIN', reference: 0x80 },
  {
    ...PIN,
    id: 'global-pin',
    label: 'Global PIN',
    reference: 0x00,
    note: 'Most cards have none. The discovery object says whether this one has.',
  },
]
