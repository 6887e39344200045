export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #fff; --panel: #f5f6f8; --line: #dfe2e7; --text: #1b1f27; --muted: #596170;
  --ok: #146c36; --more: #1a5bb8; --warning: #855400; --error: #b3202a;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #14171c; --panel: #1d2128; --line: #323843; --text: #e4e7ec; --muted: #9ea7b6;
    --ok: #62cf8a; --more: #82b4ff; --warning: #e8b750; --error: #ff8f8f;
  }
}
* { box-sizing: border-box; }
body {
  max-width: 90rem; margin: 0 auto; padding: 1.5rem; background: var(--page); color: var(--text);
  font: 14px/1.45 system-ui, sans-serif; overflow-wrap: anywhere;
}
h1 { margin: 0; font-size: 1.4rem; }
h2 { margin: 1.75rem 0 .5rem; font-size: 1rem; }
p { margin: .25rem 0; }
a { color: inherit; }
code, pre { font: 12.5px/1.5 ui-monospace, "SF Mono", Consolas, "DejaVu Sans Mono", monospace; }
pre { margin: 0 0 .5rem; white-space: pre-wrap; }
.muted, small, dt { color: var(--muted); }
small { display: block; font-size: 12px; }
.counts { display: flex; flex-wrap: wrap; gap: .5rem; margin: 1rem 0; padding: 0; list-style: none; }
.counts li { min-width: 7rem; padding: .5rem .75rem; border-radius: 6px; background: var(--panel); }
.counts b { display: block; font-size: 1.3rem; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .2rem 1rem; margin: 0; }
dd { margin: 0; }
.entry { border-top: 1px solid var(--line); content-visibility: auto; contain-intrinsic-size: auto 3.4rem; }
.entry:target { outline: 2px solid var(--more); outline-offset: -2px; }
.row {
  display: grid; grid-template-columns: 4.5rem 7.5rem minmax(8rem, 1fr) minmax(12rem, 3fr) minmax(9rem, 1.2fr);
  gap: .1rem .75rem; padding: .4rem .5rem; font-variant-numeric: tabular-nums;
}
.head { color: var(--muted); font-size: 12px; }
.event { background: var(--panel); }
.row code { display: block; padding-left: 2ch; text-indent: -2ch; }
summary { cursor: pointer; }
summary:hover { background: var(--panel); }
summary::-webkit-details-marker { display: none; }
.row > :first-child { padding-left: 1em; text-indent: 0; color: var(--muted); white-space: nowrap; }
summary.row > :first-child::before { content: "\\25B8"; display: inline-block; width: 1em; margin-left: -1em; }
[open] > summary.row > :first-child::before { content: "\\25BE"; }
.fields { margin: 0 .5rem .6rem; padding: .6rem .75rem .1rem; border-radius: 6px; background: var(--panel); }
.ok { color: var(--ok); }
.more { color: var(--more); }
.warning { color: var(--warning); }
.error, .failed { color: var(--error); }
.note { margin: .75rem 0; padding: .5rem .75rem; border-left: 3px solid var(--warning); background: var(--panel); }
@media (max-width: 52rem) {
  .row { grid-template-columns: 4.5rem 1fr; }
  .row > :nth-child(n + 2) { grid-column: 2; }
  .head { display: none; }
}
`
