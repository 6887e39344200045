import { visible } from '../../text.ts'
import { STYLE } from './html-style.ts'
import { secretsNote } from './line.ts'

export const HTML_START = '<!doctype html>\n<html lang="en">\n<head>\n<meta name="generator" content="Cardscope">'

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'"

export const escaped = (text: string): string =>
  visible(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)

/** What goes around every report. */
export function htmlPage(title: string, reveal: boolean, moreStyle = ''): { start: string; end: string } {
  const heading = escaped(title)
  const start = `${HTML_START}
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${heading}</title>
<style>${STYLE}${moreStyle}</style>
</head>
<body>
<main>
<h1>${heading}</h1>
<p class="${reveal ? 'note' : 'muted'}">A report by Cardscope. ${secretsNote(reveal)}</p>
`
  return { start, end: '</main>\n</body>\n</html>\n' }
}
