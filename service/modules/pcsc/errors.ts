import { CardscopeError, type ErrorCode } from '../../../shared/errors.ts'
import { hexNumber } from '../../../shared/hex.ts'
import type { Platform } from './constants.ts'

/** A PC/SC call that did not return success. */
export class PcscError extends Error {
  /** The function, such as SCardConnect. */
  readonly call: string
  /** Unsigned: LONG is negative on some platforms and positive on others. */
  readonly result: number

  constructor(call: string, result: number | bigint) {
    super(`${call} failed`)
    this.call = call
    this.result = Number(BigInt.asUintN(32, BigInt(result)))
  }
}

export const failedWith = (error: unknown, ...results: number[]): boolean =>
  error instanceof PcscError && results.includes(error.result)

type Explanation = [code: ErrorCode, message: string, advice?: string]

const START_SERVICE: Record<Platform, string> = {
  linux: 'Install the pcscd package, and start it with "sudo systemctl start pcscd.socket".',
  darwin: 'macOS starts it on demand: plug in a reader.',
  win32: 'Windows runs it only while a reader is plugged in. If one is, start "Smart Card" in services.msc.',
}

const INSTALL_LIBRARY: Record<Platform, string> = {
  linux: 'Install pcsc-lite: "sudo apt install pcscd" on Debian and Ubuntu, "sudo dnf install pcsc-lite" on Fedora.',
  darwin: 'PCSC.framework is part of macOS; check CARDSCOPE_PCSC_LIBRARY if you have set it.',
  win32: 'winscard.dll is part of Windows; check CARDSCOPE_PCSC_LIBRARY if you have set it.',
}

export const noLibrary = (platform: Platform, library: string, reason: string): CardscopeError =>
  new CardscopeError(
    'no-library',
    `The PC/SC library ${library} could not be loaded (${reason}).`,
    INSTALL_LIBRARY[platform],
  )

const NOT_RESENT = 'The command was not sent again.'

const EXPLANATIONS: Record<number, Explanation> = {
  0x80100001: ['link-failed', 'PC/SC had an internal error.'],
  0x80100002: ['cancelled', 'The call was cancelled.'],
  0x80100004: ['link-failed', 'PC/SC refused a parameter.'],
  0x80100006: ['link-failed', 'PC/SC ran out of memory.'],
  0x80100008: [
    'link-failed',
    'The command or its reply is too long for the driver.',
    `The card may have run it. ${NOT_RESENT}`,
  ],
  0x80100009: ['no-reader', 'PC/SC does not know this reader.', 'Plug it in again.'],
  0x8010000a: ['timeout', 'PC/SC timed out.'],
  0x8010000b: [
    'in-use',
    'The card is in use by another program.',
    'Usual holders are GnuPG ("gpgconf --kill scdaemon" frees it), browsers with a PKCS#11 module, vendor tools, and another Cardscope.',
  ],
  0x8010000c: ['no-card', 'There is no card in the reader.', 'Insert a card.'],
  0x8010000f: [
    'protocol-mismatch',
    'The card does not offer this protocol, or already runs the other one.',
    'Allow any protocol, or reset the card with the protocol chosen.',
  ],
  0x80100010: ['link-failed', 'The reader or the card is not ready.'],
  0x80100011: ['link-failed', 'PC/SC refused a value.'],
  0x80100013: ['link-failed', 'Communication with the reader failed.', 'Replug the reader.'],
  0x80100016: [
    'link-failed',
    'The driver could not complete the exchange.',
    'The card may have stopped answering, or the reader may not take this command: many carry short APDUs only.',
  ],
  0x80100017: ['no-reader', 'The reader is not available.', 'Plug it in again.'],
  0x8010002e: ['no-reader', 'No reader is connected.', 'Plug one in.'],
  0x8010002f: ['link-failed', 'Data was lost on the way to or from the card.', NOT_RESENT],
  0x80100065: ['card-mute', 'The reader cannot work with a card that has this ATR.'],
  0x80100066: [
    'card-mute',
    'The card does not answer.',
    'It may be upside down, dirty or dead, or be a memory card that this reader cannot drive.',
  ],
  0x80100067: ['card-reset', 'The card lost power, and with it its selection and any PIN.', NOT_RESENT],
  0x80100068: ['card-reset', 'The card was reset by another program, and lost its selection and any PIN.', NOT_RESENT],
  0x80100069: [
    'card-removed',
    'The card was removed.',
    'A command under way may or may not have run; it was not sent again.',
  ],
}

const UNSUPPORTED: Explanation = ['unsupported', 'The reader or its driver does not support this.']

const WINDOWS_EXPLANATIONS: Record<number, Explanation> = {
  1: UNSUPPORTED,
  50: UNSUPPORTED,
  87: ['link-failed', 'Windows refused a parameter (ERROR_INVALID_PARAMETER).'],
  // ERROR_BROKEN_PIPE. Microsoft's page prints it as 0x109, and its header as decimal 109.
  ...Object.fromEntries(
    [109, 0x109].map((result): [number, Explanation] => [
      result,
      ['no-service', 'This remote session does not pass smart cards on.', 'Turn on smart card redirection.'],
    ]),
  ),
  0x80100022: UNSUPPORTED,
}

function explain({ call, result }: PcscError, platform: Platform): Explanation | undefined {
  const isEstablishing = call === 'SCardEstablishContext'
  if (result === 0x8010001e && isEstablishing && platform === 'linux') {
    const advice =
      'Use the libpcsclite that came with pcscd, not one bundled in a container or a package; or restart pcscd.'
    return ['version-mismatch', 'libpcsclite and pcscd speak different versions of their protocol.', advice]
  }
  // A handle from before the service stopped is invalid: Windows says so with its own code 6.
  const isHandleDead = result === 0x80100003 || (result === 6 && platform === 'win32')
  // A wait talks to no reader, so a communication error there is with the service.
  const isCutOff = result === 0x80100013 && call === 'SCardGetStatusChange'
  if (result === 0x8010001d || result === 0x8010001e || isHandleDead || isCutOff) {
    const message = isEstablishing ? 'The PC/SC service is not running.' : 'The PC/SC service stopped.'
    return ['no-service', message, START_SERVICE[platform]]
  }
  if (result === 0x8010006a) {
    const action = `org.debian.pcsc-lite.${isEstablishing ? 'access_pcsc' : 'access_card'}`
    const advice = `polkit admits only active local sessions. Add a rule in /etc/polkit-1/rules.d that allows ${action} for your user.`
    return ['permission-denied', 'Permission to use PC/SC was denied.', platform === 'linux' ? advice : undefined]
  }
  const known = EXPLANATIONS[result]
  if (call === 'SCardBeginTransaction' && known && ['card-reset', 'card-removed'].includes(known[0])) {
    return [known[0], known[1], 'Nothing was sent.']
  }
  if (platform === 'win32') return WINDOWS_EXPLANATIONS[result] ?? known
  return result === 0x8010001f ? UNSUPPORTED : known
}

/** Puts a PC/SC failure in our own words. Other errors pass through. */
export function explainFailure(error: unknown, platform: Platform): unknown {
  if (!(error instanceof PcscError)) return error
  const [code, message, advice] = explain(error, platform) ?? ['link-failed', 'PC/SC reported an error.']
  // A service that is not running is an everyday state, and its number would add nothing.
  const detail = error.result === 0x8010001d ? '' : ` (${error.call}: 0x${hexNumber(error.result, 8)})`
  return new CardscopeError(code, `${message.slice(0, -1)}${detail}.`, advice)
}
