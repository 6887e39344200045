import { briefValue, fieldLines } from '../field-text.ts'
import { spaced } from '../hex.ts'
import { count } from '../text.ts'
import { escaped, htmlPage } from '../trace/export/html-page.ts'
import { shownExploration } from './shown.ts'
import type { Exploration, ExploredApplication, ExploreNode } from './types.ts'

const TREE_STYLE = `
.node { margin-left: 1rem; padding-left: .5rem; border-left: 1px solid var(--line); }
.node > summary { padding: .15rem .25rem; }
.node > summary .muted, .node > summary .warning { margin-left: .5rem; }
.node > p, .node > code { display: block; margin: .25rem .5rem; }
.node:target > summary { outline: 2px solid var(--more); outline-offset: -2px; }
main > .node { margin: 0 0 1rem; }
main > .node > summary { font-weight: 600; }
section a:not(:hover, :focus-visible) { text-decoration: none; }
dl { grid-template-columns: min(13rem, 40%) 1fr; }
h2 code { margin-left: .5rem; font-weight: normal; }
`

const note = (text: string) => `<p class="note">${escaped(text)}</p>`
const pre = (lines: string[]) => `<div class="fields"><pre>${lines.map(escaped).join('\n')}</pre></div>`

function nodeHtml(node: ExploreNode): string {
  const { label, note: aside, warnings, hex, fields, sources, attachment, children } = node
  const title = escaped(label) + (aside ? ` <span class="muted">${escaped(aside)}</span>` : '')
  const body = [
    ...warnings.map((text) => `<p class="warning">Warning: ${escaped(text)}</p>`),
    ...sources.map(({ command }) => `<code class="muted">&gt; ${spaced(command)}</code>`),
    hex ? `<code><span class="muted">&lt;</span> ${spaced(hex)}</code>` : '',
    fields.length > 0 ? pre(fieldLines(fields, 0, briefValue)) : '',
    attachment ? pre(attachment.text.trimEnd().split('\n')) : '',
    ...children.map(nodeHtml),
  ]
  return `<details class="node" id="n${node.id}" open><summary>${title}</summary>${body.join('')}</details>\n`
}

function summaryHtml({ id, label, aid, facts }: ExploredApplication): string {
  const list = facts.map(
    (fact) => `<dt>${escaped(fact.label)}</dt><dd><a href="#n${fact.node}">${escaped(fact.value)}</a></dd>`,
  )
  const name = `<a href="#n${id}">${escaped(label)}</a>${aid ? ` <code class="muted">${spaced(aid)}</code>` : ''}`
  return `<section><h2>${name}</h2><dl>${list.join('')}</dl></section>\n`
}

/** One file that needs no script and fetches nothing. */
export function explorationHtml(found: Exploration, reveal: boolean): string {
  const { atr, applications, notes, withheld, commands, problem } = shownExploration(found, reveal)
  const { start, end } = htmlPage('What is on the card', reveal, TREE_STYLE)
  const remarks = [
    ...(problem ? [`It was not read to its end. ${problem.message}`] : []),
    ...notes,
    ...withheld.map((cost) => `Left out: ${cost}`),
  ]
  return [
    start,
    `<dl><dt>ATR</dt><dd><code>${spaced(atr)}</code></dd>`,
    `<dt>Found</dt><dd>${count(applications.length, 'application')}, with ${count(commands, 'command')}</dd></dl>\n`,
    ...remarks.map(note),
    ...applications.map(summaryHtml),
    applications.length > 0 ? `<h2>Contents</h2>${applications.map(nodeHtml).join('')}` : '',
    end,
  ].join('')
}
