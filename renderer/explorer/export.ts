import type { Attachment, Exploration } from '../../shared/explore/types.ts'
import { useApp } from '../app/store.ts'
import { flash } from '../ui/clipboard.ts'
import { saveFile } from '../ui/files.ts'

async function asJson(found: Exploration, reveal: boolean): Promise<string> {
  const { explorationJson } = await import('../../shared/explore/json.ts')
  return `${JSON.stringify(explorationJson(found, reveal), null, 2)}\n`
}

async function asHtml(found: Exploration, reveal: boolean): Promise<string> {
  const { explorationHtml } = await import('../../shared/explore/html.ts')
  return explorationHtml(found, reveal)
}

export const EXPORTS = { JSON: asJson, HTML: asHtml }

export const secrecy = (): string => (useApp.getState().reveal ? 'with secrets shown' : 'with secrets masked')

export async function exportCard(found: Exploration, format: keyof typeof EXPORTS): Promise<void> {
  const name = `card.${format.toLowerCase()}`
  const how = secrecy()
  saveFile(name, await EXPORTS[format](found, useApp.getState().reveal))
  flash(`Exported ${name} ${how}`)
}

export function saveAttachment({ name, text }: Attachment): void {
  saveFile(name, text)
  flash(`Saved ${name}`)
}
