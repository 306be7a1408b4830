// A layout drawn to scale: one lane for the record, and one under it for each view of the same bytes.
import { extent, type Item, type Layout, maxLength, type Storage } from '../../model/layout.js';
import { html, type Markup } from './markup.js';

interface Lane {
  name: string;
  fields: Item[];
}

const MOST_LANES = 40;
const MOST_FIELDS = 1500;
const KINDS: Record<Storage['kind'], keyof typeof KIND_WORDS> = {
  text: 'text',
  varying: 'text',
  zoned: 'zoned',
  edited: 'zoned',
  packed: 'packed',
  binary: 'binary',
  float: 'binary',
  decfloat: 'binary',
  digits: 'binary',
  'parse-status': 'binary',
};
const KIND_WORDS = {
  text: 'text',
  zoned: 'zoned or edited',
  packed: 'packed',
  binary: 'binary or float',
  array: 'array of groups',
  filler: 'filler',
  masked: 'masked',
};

function lanesOf(layout: Layout): Lane[] {
  const lanes: Lane[] = [];
  const add = (item: Item, own: Lane | undefined): void => {
    let lane = own;
    if (!lane || item.redefines) {
      lane = { name: item.name, fields: [] };
      lanes.push(lane);
    }
    if (item.storage || item.occurs) lane.fields.push(item);
    else for (const child of item.children) add(child, lane);
  };
  for (const record of layout.records) add(record, undefined);
  return lanes;
}

export function byteMap(layout: Layout, isMasked: (item: Item) => boolean): Markup {
  const length = maxLength(layout);
  const lanes = lanesOf(layout);
  const kindOf = (item: Item): string => {
    if (isMasked(item)) return 'masked';
    if (!item.storage) return 'array';
    return item.filler ? 'filler' : KINDS[item.storage.kind];
  };
  const share = (bytes: number): string => `${((100 * bytes) / length).toFixed(3)}%`;
  const title = (item: Item): string =>
    item.name + (item.occurs ? ` × ${item.occurs.dependingOn ? `${item.occurs.min}–` : ''}${item.occurs.max}` : '');
  const field = (item: Item): Markup =>
    html`<span class="field ${kindOf(item)}" style="left:${share(item.offset)};width:${share(extent(item))}" title="${title(item)}: bytes ${item.offset} to ${item.offset + extent(item) - 1}">${extent(item) / length > 0.03 && title(item)}</span>`;
  const step = [1, 2, 5, 10]
    .map((size) => size * 10 ** Math.floor(Math.log10(Math.max(1, length / 8))))
    .find((size) => size >= length / 8) as number;
  const ticks = Array.from(
    { length: Math.ceil((0.96 * length) / step) },
    (_, i) => html`<span style="left:${share(i * step)}">${i * step}</span>`,
  );
  const used = new Set(lanes.flatMap(({ fields }) => fields.map(kindOf)));
  const rows = lanes.flatMap(({ name, fields }) => fields.map((item) => ({ name, item }))).slice(0, MOST_FIELDS);
  return html`<div class="scroll" tabindex="0"><div class="map"><div></div><div class="ruler">${ticks}</div>
${lanes.slice(0, MOST_LANES).map(({ name, fields }) => html`<div class="lane-name" title="${name}">${name}</div><div class="lane">${fields.slice(0, MOST_FIELDS).map(field)}</div>\n`)}</div></div>
<ul class="legend">${Object.entries(KIND_WORDS).map(([kind, words]) => used.has(kind) && html`<li><i class="${kind}"></i>${words}</li>`)}${lanes.length > MOST_LANES && html`<li>and ${lanes.length - MOST_LANES} more views</li>`}</ul>
<details><summary>Offsets and lengths</summary><div class="scroll"><table><tr><th>Field</th><th>View</th><th class="n">Offset</th><th class="n">Bytes</th><th>Storage</th></tr>
${rows.map(({ name, item }) => html`<tr><td>${title(item)}</td><td>${name}</td><td class="n">${item.offset}</td><td class="n">${extent(item)}</td><td>${item.storage?.kind ?? 'group'}</td></tr>\n`)}</table></div></details>`;
}
