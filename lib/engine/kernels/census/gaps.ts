import { Entry } from '../abi';
import { Bytes, Sign, Tally, Watch, WatchFlag } from '../census-abi';
import { int, ptr, put } from '../memory';
import { addSeen, anyIn, firstOf, lastOf, tally } from './tally';

/** Bytes that no column carries. */
export function watchGap(watch: usize): void {
  const frame = ptr(watch, Watch.Frame);
  const ends = ptr(watch, Watch.Aux);
  const first = firstOf(frame);
  const last = lastOf(frame);
  const offset = int(watch, Watch.Offset);
  const length = int(watch, Watch.Length);
  const fill = ptr(watch, Watch.Bytes) + Bytes.Fill;
  let seen = 0;
  for (let entry = first; entry < last; entry += Entry.Size) {
    const at = ptr(entry, Entry.Base) + offset;
    // Unused slots start where the used ones stop, and end where the array does.
    const used = ends === 0 ? 0 : <i32>(ptr(entry, Entry.Base) - ptr(firstOf(ends) + entry - first, Entry.Base));
    const room = min(length - used, <i32>(ptr(entry, Entry.End) - at));
    if (room <= 0) continue;
    seen++;
    if (anyIn(fill, at, room, true)) countData(watch, entry, at, min(room, int(watch, Watch.Stride)));
  }
  addSeen(watch, int(watch, Watch.Flags) & WatchFlag.AlwaysSeen ? <i32>((last - first) / Entry.Size) : seen, 0);
}

/** Sixteen bits of FNV-1a are enough to see that data varies, and too few to give it away. */
export function countData(watch: usize, entry: usize, at: usize, hashed: i32): void {
  if (int(watch, Watch.Varied) === 0) {
    let hash: u32 = 0x811c9dc5;
    for (let i = 0; i < hashed; i++) hash = (hash ^ load<u8>(at + i)) * 0x01000193;
    hash = (hash ^ (hash >> 16)) & 0xffff;
    if (load<f64>(watch + Watch.Tallies + Sign.Data * Tally.Size) === 0) put(watch, Watch.Hash, hash);
    else if (<u32>int(watch, Watch.Hash) !== hash) put(watch, Watch.Varied, 1);
  }
  tally(watch, Sign.Data, entry);
}
