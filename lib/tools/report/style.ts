import { Markup } from './markup.js';

export const STYLE = new Markup(`
:root { --ink: #1b2733; --soft: #5a6877; --line: #dde3ea; --paper: #fff; --wash: #f4f6f9; --good: #14744a; --bad: #b3261e; --warn: #8a5a00 }
* { box-sizing: border-box }
body { margin: 0; background: var(--wash); color: var(--ink); font: 15px/1.5 system-ui, -apple-system, "Segoe UI", sans-serif }
main { max-width: 1080px; margin: 0 auto; padding: 32px 20px 48px }
h1 { margin: 2px 0 0; font-size: 28px; letter-spacing: -.01em; overflow-wrap: anywhere }
h2 { margin: 0; font-size: 20px; overflow-wrap: anywhere }
h3 { margin: 26px 0 8px; font-size: 12px; letter-spacing: .07em; text-transform: uppercase; color: var(--soft) }
p { margin: 6px 0; overflow-wrap: anywhere }
a { color: #0b5cad; text-decoration: none }
.soft, footer { color: var(--soft); font-size: 13px }
footer { margin-top: 24px }
section, .tile { background: var(--paper); border: 1px solid var(--line); border-radius: 10px }
section { margin-top: 20px; padding: 22px 24px }
.verdict { border-left: 6px solid currentColor; padding: 16px 20px }
.verdict p { color: var(--ink) }
.good { color: var(--good) } .bad { color: var(--bad) } .warn { color: var(--warn) }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(140px, 1fr)); gap: 12px; margin-top: 20px }
.tile { padding: 12px 16px } .tile b { display: block; font-size: 22px; font-variant-numeric: tabular-nums }
.heading { display: flex; flex-wrap: wrap; gap: 4px 14px; align-items: center }
.badge { padding: 1px 10px; border: 1px solid currentColor; border-radius: 99px; font-size: 13px; font-weight: 600; white-space: nowrap }
.scroll { overflow-x: auto }
table { width: 100%; border-collapse: collapse; font-size: 13.5px }
th, td { padding: 6px 14px 6px 0; border-bottom: 1px solid var(--line); text-align: left; white-space: nowrap }
th { color: var(--soft); font-weight: 600 } tr:last-child td { border-bottom: 0 }
td.n + td:not(.n), th.n + th:not(.n) { padding-left: 14px }
.n { text-align: right; font-variant-numeric: tabular-nums }
td.value { max-width: 190px; overflow: hidden; text-overflow: ellipsis }
.bar { display: flex; height: 14px; margin: 10px 0; border-radius: 7px; overflow: hidden } .bar i { min-width: 3px }
.legend { display: flex; flex-wrap: wrap; gap: 2px 18px; margin: 6px 0; padding: 0; list-style: none; font-size: 13px }
.legend i { display: inline-block; width: 11px; height: 11px; margin-right: 6px; border-radius: 3px; vertical-align: -1px }
.equal { background: #1d8a5a } .equalInValue { background: #8fd0ae } .different, .rejected { background: #d9534a }
.invalid, .beyondLayout { background: #e8a33d } .skipped, .framing { background: #7d8b99 }
.filler { background: #dde3ea } .masked { background: #b9a3e3 }
.text { background: #bcd9f5 } .zoned { background: #bfe6cd } .packed { background: #fbdca0 } .binary { background: #f5c4cf } .array { background: #b5e3e6 }
.map { display: grid; grid-template-columns: 132px 1fr; gap: 4px 10px; min-width: 760px; font-size: 11px }
.ruler, .lane { position: relative } .ruler { height: 18px; color: var(--soft) } .lane { height: 30px }
.ruler span { position: absolute; padding-left: 3px; border-left: 1px solid #aab4bf }
.lane-name, .field { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; line-height: 30px }
.lane-name { color: var(--soft) }
.field { position: absolute; height: 30px; text-indent: 4px; border-right: 1px solid var(--paper); border-radius: 3px }
summary { color: var(--soft); font-size: 13px; cursor: pointer }
.findings { margin: 14px 0; padding: 12px 16px; border-left: 4px solid var(--warn); border-radius: 6px; background: #fff6e0 }
.findings h3 { margin: 0; color: var(--warn) } .findings code { font-weight: 600 }
.findings ul, .accepted ul { margin: 0; padding: 0; list-style: none; overflow-wrap: anywhere }
.findings li, .accepted li { margin-top: 10px } .findings p, .accepted p { margin: 0; white-space: pre-line }
.problems { margin: 8px 0; padding-left: 20px; overflow-wrap: anywhere }
.hex { margin: 2px 0 12px; padding: 8px 10px; border-radius: 6px; background: var(--wash); font: 12px/1.7 ui-monospace, Menlo, Consolas, monospace }
mark { padding: 1px 2px; border-radius: 3px; background: var(--bad); color: #fff }
@media (max-width: 600px) {
  main { padding: 20px 12px } section { padding: 16px 14px } h1 { font-size: 23px } .tile:first-child { display: none }
  .map { grid-template-columns: 1fr; gap: 0; min-width: 0 } .lane-name { line-height: 20px }
  th, td { padding-right: 8px; font-size: 12px } td.name { min-width: 150px; white-space: normal; overflow-wrap: anywhere }
}
@media print { body { background: none; print-color-adjust: exact } .map { min-width: 0 } .scroll { overflow: visible } }
`);
