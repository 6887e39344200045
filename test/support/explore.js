import { exploreCard } from '../../service/explore/job.ts'
import { nodesIn } from '../../shared/explore/types.ts'
import { walk } from '../../shared/field.ts'
import { replaying } from './recorded.js'
import { openTag } from './tag-service.js'

/**
 * A simulated card behind the service, as `openTag` gives it, with `explore({ consent, scan })`.
 * `intercept` lets a test make the card refuse, lie or loop.
 */
export function openCard(name, model = 'cloud2700r') {
  const card = openTag(name, model)
  const options = { share: 'shared', protocol: 'any' }
  card.explore = async (more) => {
    await card.service.ready
    return card.call('explore.run', { reader: card.reader, insertion: null, options, consent: false, ...more })
  }
  return card
}

export async function exploreTrace(trace, options) {
  const { manager, reader, run } = await replaying(trace)
  return run((session) => exploreCard(session, { reader, log: manager.log, ...options }))
}

export const applicationOf = ({ applications }, id) => applications.find(({ application }) => application === id)

export const factsOf = ({ facts }) => Object.fromEntries(facts.map(({ label, value }) => [label, value]))

/** By a label, or a pattern for one. */
export const nodeIn = (top, label) =>
  [...nodesIn([top])].find((node) => (label instanceof RegExp ? label.test(node.label) : node.label === label))

export const fieldsIn = (top) => [...nodesIn([top])].flatMap(({ fields }) => [...walk(fields)])

/** By a tag or a label. */
export const fieldIn = (top, name) => fieldsIn(top).find(({ tag, label }) => tag === name || label === name)
