import { extent, type Item } from '../../model/layout.js';

/** Bytes of a record that no column carries. */
export interface Gap {
  /** `rest` follows a view that is shorter than the longest; `slots` are an array's unused elements. */
  role: 'filler' | 'rest' | 'slots' | 'tail';
  /** The FILLER, view or array, or for a tail the record. */
  item: Item;
  frame: number;
  /** For slots: the frame that has the array's start, where `frame` has moved past its used elements. */
  startFrame?: number;
  offset: number;
  length: number;
}

/** For each byte of a set of views, from its start: 1 if a named field of any of them lies there. */
export function carriedBytes(views: Item[]): Uint8Array {
  const start = views[0]?.offset ?? 0;
  const carried = new Uint8Array(Math.max(...views.map(extent)));
  const mark = (item: Item, shift: number): void => {
    const at = item.offset - start + shift;
    if (item.storage) {
      if (!item.filler) carried.fill(1, at, at + extent(item));
      return;
    }
    for (let i = 0; i < (item.occurs?.max ?? 1); i++)
      for (const child of item.children) mark(child, shift + i * item.length);
  };
  for (const view of views) mark(view, 0);
  return carried;
}

/** More gaps than this in one set of views are the FILLER of an array's elements, and the first ones speak for it. */
const MOST_GAPS = 32;

/** The stretches of a set of views that none of them names. */
export function unnamedStretches(views: Item[]): { offset: number; length: number }[] {
  const carried = carriedBytes(views);
  const stretches = [];
  for (let from = carried.indexOf(0); from >= 0 && stretches.length < MOST_GAPS; ) {
    const next = carried.indexOf(1, from);
    const to = next < 0 ? carried.length : next;
    stretches.push({ offset: (views[0]?.offset ?? 0) + from, length: to - from });
    from = carried.indexOf(0, to);
  }
  return stretches;
}
