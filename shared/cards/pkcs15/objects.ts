import type { Branch } from '../../explore/branch.ts'
import type { Reply } from '../../explore/probe.ts'
import type { NodeKind } from '../../explore/types.ts'
import { bytesIn, type Field, field, shifted } from '../../field.ts'
import { toHex } from '../../hex.ts'
import { clip, mergeSpans } from '../../mask.ts'
import { encodeTlv, parseTlv } from '../../tlv/parse.ts'
import { addCertificate } from '../certificate/add.ts'
import { contentFields } from '../iso/contents.ts'
import { group, integer, plain, readMembers, type Values } from './asn1.ts'
import { hasWholeObject, isSecretClass, type TokenObject } from './decode.ts'
import { describePath, pathIn } from './path.ts'
import { addPin } from './pins.ts'
import type { ObjectClass } from './structures.ts'
import type { Token } from './token.ts'

/** An object that is in the tree. */
export interface Added {
  kind: ObjectClass
  branch: Branch
  /** Such as "RSA private key". */
  type: string
  values: Values
  reply: Reply
}

const idOf = ({ id }: Values) => id && toHex(id.node.value)
const nodeKindOf = (kind: ObjectClass): NodeKind => (kind.endsWith('Key') ? 'key' : 'object')

/** What tells it from the others, in a few words. */
function briefOf({ type, values }: Pick<Added, 'type' | 'values'>): string {
  const { bits, usage, application, oid } = values
  const id = idOf(values)
  const parts = [type, bits?.text && `${bits.text} bits`, id && `ID ${id}`, application?.text ?? oid?.text]
  return parts.filter(Boolean).join(', ') + (usage?.text ? `: ${usage.text.toLowerCase()}` : '')
}

/** Adds an entry of a directory, with its own bytes out of `reply`. */
export function addObject(token: Token, parent: Branch, reply: Reply, kind: ObjectClass, object: TokenObject): Added {
  const { field: entry, values, isKnown } = object
  const branch = parent.add(isKnown ? nodeKindOf(kind) : 'object', values.label?.text ?? entry.label).cite(reply)
  branch.show(bytesIn(reply.data, entry), shifted([entry], -entry.offset))
  branch.node.secrets = mergeSpans([...branch.node.secrets, ...clip(reply.secrets, entry)])
  const added = { kind, branch, type: entry.label, values, reply }
  if (values.pinFlags) addPin(token, branch, values)
  else if (isKnown) branch.note(briefOf(added))
  const path = pathIn(values.path?.node)
  if (path && isSecretClass(kind)) token.seal(path)
  return added
}

/** RSAPublicKey, SubjectPublicKeyInfo, or an EC point. */
const publicKeyFields = (data: Uint8Array): Field[] =>
  readMembers(parseTlv(data), [
    group('30', 'Public key', [plain('02', 'Modulus'), integer('02', 'Public exponent')]),
    plain('04', 'Public point'),
  ])

const unparsed = (data: Uint8Array) => [field(data, 0, data.length, 'Data', { role: 'data' })]

/** A value that is given directly. Some cards put the tag [0] around a certificate, and some in place of its own. */
function directCertificate({ direct, path }: Values): Uint8Array | undefined {
  const { children, value } = (direct ?? path)?.node ?? {}
  if (!value || !children || children[0]?.tag !== '30') return undefined
  return children.length === 1 ? value : encodeTlv('30', value)
}

/** Reads what a certificate, a public key or a data object refers to. `number` names a certificate's file. */
export async function addValue(token: Token, added: Added, number: number): Promise<void> {
  const { kind, branch, type, values, reply } = added
  if (isSecretClass(kind) || kind === 'authentication') return
  const isX509 = type === 'X.509 certificate'
  async function certify(parent: Branch, der: Uint8Array, source: Reply) {
    const { branch: node, certificate } = await addCertificate(parent, der, `pkcs15-certificate-${number}`)
    node.cite(source).fact(`Certificate ${number}`, certificate && `${certificate.name}, ${certificate.brief}`)
  }

  const path = pathIn(values.path?.node)
  if (!path) {
    const der = isX509 && directCertificate(values)
    if (der) await certify(branch, der, reply)
    return
  }
  const decode = isX509 ? unparsed : kind === 'publicKey' ? publicKeyFields : contentFields
  const isEnough = kind === 'data' || (kind === 'certificate' && !isX509) ? undefined : hasWholeObject
  const { file, contents } = await token.add(branch, `EF ${describePath(path)}`, path, { decode, isEnough })
  const [content] = contents
  if (!isX509 || !content) return
  if (parseTlv(content.reply.data)[0]?.kind === 'padding') file.note('Empty')
  else await certify(absorb(file, content), content.reply.data, content.reply)
}

/** Takes the node of a file's plain contents away, for nodes that say more. Its warnings stay. */
export function absorb(file: Branch, content: { branch: Branch }): Branch {
  const { node } = content.branch
  file.node.children = file.node.children.filter((each) => each !== node)
  for (const warning of node.warnings) file.warn(warning)
  return file
}
