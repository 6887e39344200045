import { buildCommand } from '../../apdu/command.ts'
import { word } from '../../bytes.ts'
import type { Probe, Reply } from '../../explore/probe.ts'
import { hexNumber } from '../../hex.ts'
import { type FileControl, parseControl } from './control.ts'

export const MF = 0x3f00

/** How a card likes its SELECT. */
export interface Manner {
  /** 00 unless given. Class A0 sends no Le. */
  cla?: number
  /** 00 unless given. */
  p1?: number
  /** 04, for the FCP, unless given; in class A0, 00. */
  p2?: number
  /** Reads the reply, where that is no FCP or FCI. */
  parse?(data: Uint8Array): FileControl
}

export interface SelectedFile {
  reply: Reply
  /** It is selected now, though it may be deactivated. */
  isThere: boolean
  control: FileControl
}

export const fileName = (id: number): string => hexNumber(id, 4)

/** `file` is an identifier, or a path where P1 says so. */
export function selectCommand(file: number | Uint8Array, { cla = 0, p1 = 0, p2 }: Manner = {}): Uint8Array {
  const isGsm = cla === 0xa0
  const data = typeof file === 'number' ? Uint8Array.from(word(file)) : file
  const expected = isGsm || p2 === 0x0c ? undefined : 256
  return buildCommand({ cla, ins: 0xa4, p1, p2: p2 ?? (isGsm ? 0 : 4), data, expected })
}

export async function selectFile(probe: Probe, file: number | Uint8Array, manner: Manner = {}): Promise<SelectedFile> {
  const reply = await probe.send(selectCommand(file, manner))
  const isThere = reply.ok || reply.sw >> 8 === 0x62
  return { reply, isThere, control: isThere ? (manner.parse ?? parseControl)(reply.data) : {} }
}

/** In ISO's words or GSM's. */
export const isAbsent = ({ sw }: Reply): boolean => sw === 0x6a82 || sw === 0x9404
