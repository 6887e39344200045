import { number as currencyNumbered } from 'currency-codes'
import COUNTRIES from 'i18n-iso-countries/codes.json' with { type: 'json' }
import { toHex } from '../hex.ts'
import { digits, type Format, latin1, text } from './values.ts'

// Countries (ISO 3166), currencies (ISO 4217) and languages (ISO 639).

/** Made when first needed: that takes milliseconds, and most commands name no country. */
const namers: Partial<Record<'region' | 'language', Intl.DisplayNames>> = {}

function nameOf(type: keyof typeof namers, code: string): string | undefined {
  namers[type] ??= new Intl.DisplayNames('en-GB', { type, fallback: 'none' })
  return namers[type].of(code)
}

const threeDigits = (value?: Uint8Array) => value && /^0(\d{3})$/.exec(toHex(value))?.[1]

/** By two letters, three letters or three digits. */
export function countryName(code?: string): string | undefined {
  const [letters] = COUNTRIES.find((codes) => code && codes.includes(code)) ?? []
  return letters && nameOf('region', letters)
}

export const country: Format = (value) => {
  const code = threeDigits(value)
  const name = countryName(code)
  return name ? `${name} (${code})` : digits(value)
}

export const countryByLetters: Format = (value) => countryName(latin1(value)) ?? text(value)

const currencyOf = (value?: Uint8Array) => currencyNumbered(threeDigits(value) ?? '')

export const currency: Format = (value) => {
  const known = currencyOf(value)
  return known ? `${known.currency} (${known.code})` : digits(value)
}

/** With as many decimals as the currency beside it has. */
export const amount: Format = (value, beside) => {
  const units = /^\d{2,12}$/.exec(toHex(value))?.[0].replace(/^0+(?=\d)/, '')
  const known = currencyOf(beside?.('5F2A'))
  if (!units || !known) return units && `${units} in the currency's smallest unit`
  const padded = units.padStart(known.digits + 1, '0')
  const point = padded.length - known.digits
  return `${[padded.slice(0, point), padded.slice(point)].filter(Boolean).join('.')} ${known.code}`
}

/** Up to four, the favourite first. */
export const languages: Format = (value) => {
  const codes = /^(?:[a-z]{2}){1,4}$/i.exec(latin1(value))?.[0].toLowerCase().match(/../g)
  return codes?.map((code) => nameOf('language', code) ?? code).join(', ') ?? text(value)
}

const ALPHABETS = [
  'Western European',
  'Central European',
  'South European',
  'North European',
  'Cyrillic',
  'Arabic',
  'Greek',
  'Hebrew',
  'Turkish',
  'Nordic',
]

function partOf8859(value?: Uint8Array): number | undefined {
  const part = Number(value?.length === 1 && digits(value))
  return part >= 1 && part <= ALPHABETS.length ? part : undefined
}

export const codeTable: Format = (value) => {
  const part = partOf8859(value)
  return part ? `ISO 8859-${part}, ${ALPHABETS[part - 1]}` : digits(value)
}

/** Text in the code table beside it. */
export const localText: Format = (value, beside) => {
  const part = partOf8859(beside?.('9F11'))
  const hasControls = value.some((byte) => byte < 0x20 || (byte >= 0x7f && byte < 0xa0))
  return (
    text(value) ??
    (part && value.length > 0 && !hasControls ? `"${new TextDecoder(`iso-8859-${part}`).decode(value)}"` : undefined)
  )
}
