import type { CardApplication } from '../application.ts'
import { gpDialect } from './dialect.ts'

export const gp: CardApplication = { dialect: gpDialect, title: 'GlobalPlatform', forms: [] }
