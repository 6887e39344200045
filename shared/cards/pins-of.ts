import { APPLICATIONS } from './applications.ts'
import type { PinOwner, PinSpec } from './pins.ts'

/** The card's own word comes before its module's. This loads every module, so the first screen must not import it. */
export const pinsOf = ({ application, aid, pins }: PinOwner): readonly PinSpec[] =>
  pins ?? (application && APPLICATIONS[application].pins?.(aid)) ?? []
