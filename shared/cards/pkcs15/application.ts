import type { CardApplication } from '../application.ts'
import { pkcs15Dialect } from './dialect.ts'

export const pkcs15: CardApplication = { dialect: pkcs15Dialect, title: 'PKCS#15', forms: [] }
