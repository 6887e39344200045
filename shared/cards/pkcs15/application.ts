import type { Probe } from '../../explore/probe.ts'
import type { CardApplication } from '../application.ts'
import { BY_NAME, cardOf, mayUse } from '../iso/card.ts'
import type { DirectoryEntry } from '../iso/directory.ts'
import { ISO_FORMS } from '../iso/forms.ts'
import { openReached } from '../iso/home.ts'
import { belowMaster, selectPath } from '../iso/navigate.ts'
import { isToken } from '../iso/survey.ts'
import { PKCS15_AID, pkcs15Dialect } from './dialect.ts'
import { exploreToken } from './explore.ts'
import { PKCS15_FORMS } from './forms.ts'

const TITLE = 'PKCS#15'
const USUAL_PATH = [0x5015]

async function openByPath(probe: Probe, path: number[], entry?: DirectoryEntry): Promise<void> {
  const reached = await selectPath(probe, path, true)
  const { structure = 'directory' } = reached.control
  if (!entry && !(reached.isThere && structure === 'directory')) return
  // EF.DIR may list one token twice.
  if (cardOf(probe).known.includes(path.at(-1) ?? 0)) return
  await openReached(probe, reached, { application: 'pkcs15', label: entry?.label ?? TITLE, path, entry }, exploreToken)
}

/** As a survey, because a scan of the MF must know the token, and leave its keys alone. */
async function survey(probe: Probe): Promise<void> {
  const { listed, master } = cardOf(probe)
  const tokens = listed.filter(isToken)
  for (const entry of tokens) {
    const { aid, label, path } = entry
    // Many a token has its AID only in EF.DIR, so with a path it is no fault if that fails.
    const isOpen =
      aid && (!path || mayUse(probe, BY_NAME)) && (await probe.open({ aid, label, isGuess: Boolean(path) }))
    if (!isOpen && path) await openByPath(probe, belowMaster(path), entry)
  }
  if (tokens.length > 0 || probe.has('pkcs15')) return
  if (mayUse(probe, BY_NAME) || !master) await probe.open({ aid: PKCS15_AID, isGuess: true })
  if (master && !probe.has('pkcs15')) await openByPath(probe, USUAL_PATH)
}

export const pkcs15: CardApplication = {
  dialect: pkcs15Dialect,
  title: TITLE,
  survey,
  explore: exploreToken,
  forms: [...PKCS15_FORMS, ...ISO_FORMS.filter(({ id }) => !['select-name', 'get-data'].includes(id))],
}
