import * as z from 'zod/mini'
import { CHIP_IDS, CHIPS } from './chips.ts'
import { type Dump, familyOf } from './dump.ts'
import { byteCount } from './image.ts'

const hex = (least: number, most = least) =>
  z.string().check(z.regex(new RegExp(`^(?:[0-9A-F]{2}){${least},${most}}$`)))
const upTo = (most: number) => z.int().check(z.minimum(0), z.maximum(most))
const code = hex(2)

/** A MIFARE Classic key. */
export const keySchema = hex(6)

export const imageSchema = z
  .string()
  .check(z.refine((text) => text.replace(/[0-9A-F]{2}|\?\?/gy, '') === '', 'not hex, with ?? for unknown bytes'))

/** Whether the image is as long as the rest of the dump says. */
function isWhole(dump: Dump): boolean {
  const { chip, image, services = [], files = [] } = dump
  const size = byteCount(image)
  if (CHIPS[chip].size) return size === CHIPS[chip].size
  if (familyOf(dump) === 'ultralight') return size % 4 === 0 && size >= 16 && size <= 1024
  const parts =
    familyOf(dump) === 'felica' ? services.map(({ blocks }) => blocks.length * 16) : files.map((file) => file.size)
  return size === parts.reduce((sum, part) => sum + part, 0)
}

/** Checks a dump that comes from the UI or from a file. */
export const dumpSchema = z
  .object({
    chip: z.enum(CHIP_IDS),
    guessed: z.optional(z.boolean()),
    uid: z.nullable(hex(4, 10)),
    image: imageSchema,
    atqa: z.optional(code),
    sak: z.optional(hex(1)),
    ats: z.optional(hex(1, 255)),
    version: z.optional(hex(8)),
    signature: z.optional(hex(32, 48)),
    counters: z.optional(z.array(z.nullable(upTo(0xffffff)))),
    tearing: z.optional(z.array(z.nullable(hex(1)))),
    pmm: z.optional(hex(8)),
    systems: z.optional(z.array(z.object({ code, shut: z.array(code) }))),
    services: z.optional(
      z.array(z.object({ system: code, read: code, write: z.optional(code), blocks: z.array(upTo(0xffff)) })),
    ),
    files: z.optional(z.array(z.object({ id: code, size: upTo(0xffff) }))),
  })
  .check(z.refine(isWhole, { path: ['image'], message: 'not the size of this chip' })) satisfies z.ZodMiniType<Dump>
