import type { Branch } from '../../explore/branch.ts'
import { tlvFields } from '../../tlv/decode.ts'
import { parseTlv } from '../../tlv/parse.ts'
import type { Certificate } from './read.ts'

export type { Certificate }

export interface AddedCertificate {
  /** The new node, to cite the reply or to add facts. */
  branch: Branch
  /** Absent if the bytes are no certificate. */
  certificate?: Certificate
}

/** Adds an X.509 certificate, which can be saved as `fileStem`.pem. What follows it in `der`, such as filler, is left out. */
export async function addCertificate(parent: Branch, der: Uint8Array, fileStem: string): Promise<AddedCertificate> {
  // The library takes longer to load than most commands take to run.
  const { readCertificate } = await import('./read.ts')
  const branch = parent.add('certificate', 'Certificate')
  const certificate = readCertificate(der)
  if (!certificate) {
    branch.show(der, tlvFields(parseTlv(der), {})).warn('It cannot be read as an X.509 certificate.')
    return { branch }
  }
  const { bytes, fields, name, pem, brief } = certificate
  branch.rename(`Certificate of ${name}`).note(brief).show(bytes, fields)
  branch.attach({ name: `${fileStem}.pem`, text: pem })
  return { branch, certificate }
}
