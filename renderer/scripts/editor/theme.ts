import { EditorView } from '@codemirror/view'

// The app's colours pass into the shadow root as variables, and each is already light or dark. Its classes do not.

const colour = (name: string) => `var(--color-${name})`
const tint = (name: string, percent: number) => `color-mix(in srgb, ${colour(name)} ${percent}%, transparent)`

const SANS = { fontFamily: 'var(--font-sans)', fontSize: '12px' }
const CONTROL = {
  ...SANS,
  border: `1px solid ${colour('edge')}`,
  borderRadius: '6px',
  background: colour('raised'),
  color: colour('ink'),
}
// CodeMirror's own squiggle is a data: image, which the content security policy refuses.
const squiggle = (name: string) => ({
  backgroundImage: 'none',
  textDecoration: `underline wavy ${colour(name)}`,
  textDecorationSkipInk: 'none',
  textUnderlineOffset: '3px',
})
const SIGN = { content: '""', position: 'absolute', top: '5px', width: '10px', height: '10px' }

export const theme = EditorView.theme({
  '&': { height: '100%', fontSize: '12px', containerType: 'inline-size' },
  '&.cm-focused': { outline: 'none' },
  '.cm-scroller': { fontFamily: 'var(--font-mono)', lineHeight: '20px', scrollbarWidth: 'thin' },
  '.cm-content': { caretColor: colour('ink') },
  // The rest of a wrapped line stands further in.
  '.cm-line': { paddingLeft: 'calc(6px + 4ch)', textIndent: '-4ch' },
  '.cm-placeholder': { color: colour('muted'), textIndent: '0' },
  '.cm-activeLine': { background: 'none' },
  '&.cm-focused .cm-activeLine': { background: tint('accent', 7) },
  '.cm-line.cm-paused, &.cm-focused .cm-line.cm-paused': { background: colour('lit') },
  '.cm-specialChar': { color: colour('error') },

  '.cm-gutters': { background: colour('page'), color: colour('muted'), borderColor: colour('line') },
  '.cm-gutters.cm-gutters-before': { border: 'none', cursor: 'pointer' },
  '.cm-breakpoints': { width: '18px' },
  '.cm-breakpoints .cm-gutterElement': { position: 'relative' },
  '.cm-breakpoint::before': { ...SIGN, left: '5px', borderRadius: '50%', background: colour('error') },
  '.cm-next::after': {
    ...SIGN,
    left: '8px',
    background: colour('warning'),
    clipPath: 'polygon(0 0, 100% 50%, 0 100%)',
  },
  '.cm-next.cm-breakpoint::before': { left: '2px' },
  '.cm-lineNumbers .cm-gutterElement': { minWidth: '22px', padding: '0 6px 0 0' },

  '.cm-gutters.cm-gutters-after': { background: colour('panel') },
  // Not `display: none`: CodeMirror would take all of the text to lie under this gutter, and hide its tooltips.
  '&:not(.cm-ran) .cm-gutters-after': { width: '0', visibility: 'hidden', overflow: 'hidden' },
  '.cm-results': { width: 'min(32cqw, 340px)' },
  '.cm-result': { display: 'flex', gap: '1ch', padding: '0 8px 0 6px', whiteSpace: 'nowrap', fontSize: '11px' },
  '.cm-failed': { background: colour('error-wash') },
  '.cm-linked': { cursor: 'pointer' },
  '.cm-linked:hover': { background: colour('hover') },
  '.cm-verdict': { flex: '0 0 10px', fontWeight: 'bold' },
  '.cm-detail': { flex: '1', minWidth: '0', overflow: 'hidden', textOverflow: 'ellipsis' },
  '.cm-count': { color: colour('ink') },
  '.cm-ok': { color: colour('ok') },
  '.cm-more': { color: colour('accent') },
  '.cm-warning': { color: colour('warning') },
  '.cm-error': { color: colour('error') },

  '.cm-lintRange-error': squiggle('error'),
  '.cm-lintRange-warning': squiggle('warning'),
  '.cm-lintPoint::after': { borderBottomColor: colour('error') },
  '.cm-lintPoint-warning::after': { borderBottomColor: colour('warning') },
  '.cm-diagnostic-error': { borderLeftColor: colour('error') },
  '.cm-diagnostic-warning': { borderLeftColor: colour('warning') },

  '.cm-tooltip': { ...CONTROL, boxShadow: '0 8px 28px #00000033' },
  '.cm-tooltip-hover': { maxWidth: '420px', overflow: 'hidden' },
  '.cm-tooltip.cm-tooltip-autocomplete > ul': {
    ...SANS,
    padding: '4px',
    maxWidth: '440px',
    maxHeight: '180px',
    scrollbarWidth: 'thin',
  },
  '.cm-tooltip.cm-tooltip-autocomplete > ul > li': { padding: '3px 6px', borderRadius: '4px' },
  '.cm-tooltip-autocomplete ul li[aria-selected]': { background: colour('chosen'), color: colour('ink') },
  '.cm-completionLabel': { fontFamily: 'var(--font-mono)' },
  '.cm-completionMatchedText': { textDecoration: 'none', fontWeight: 'bold' },
  '.cm-completionDetail': { marginLeft: '10px', fontStyle: 'normal', color: colour('muted') },
  '.cm-snippetField': { background: tint('accent', 18) },

  '.cm-panels': {
    ...SANS,
    background: colour('panel'),
    color: colour('ink'),
    borderColor: colour('line'),
    zIndex: '10',
  },
  '.cm-panel.cm-search': { padding: '2px 24px 2px 8px' },
  '.cm-panel.cm-search label': {
    fontSize: '12px',
    display: 'inline-flex',
    alignItems: 'center',
    gap: '2px',
    verticalAlign: 'middle',
  },
  '.cm-panel.cm-search [name=select]': { display: 'none' },
  '.cm-panel :focus-visible': { outline: `2px solid ${colour('accent')}`, outlineOffset: '-2px' },
  '.cm-panel input': { accentColor: colour('accent') },
  '.cm-panel.cm-search [name=close]': { color: colour('muted'), padding: '4px', fontSize: '15px' },
  '.cm-textfield': { ...CONTROL, width: '130px' },
  '.cm-button, .cm-button:active': { ...CONTROL, padding: '2px 8px' },
  '.cm-searchMatch': { background: colour('lit') },
  '.cm-searchMatch-selected': { background: colour('lit'), outline: `1px solid ${colour('warning')}` },
})
