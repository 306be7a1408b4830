import { Col, Entry } from '../abi';
import { Sign, Watch } from '../census-abi';
import { readEntry } from '../columns/decode';
import { INVALID, int, ptr } from '../memory';
import { firstOf, hasNulls, isNull, lastOf, markOf, tally } from './tally';

/** Why a column's values are null. It marks the records in which its view is invalid, and says if there were any. */
export function watchNulls(watch: usize, scratch: usize): bool {
  const col = ptr(watch, Watch.Col);
  const invalid = int(col, Col.Invalid) !== 0;
  const indicated = int(col, Col.NullLength) !== 0;
  if (!hasNulls(col) || (indicated && !invalid)) return false;
  const last = lastOf(ptr(watch, Watch.Frame));
  for (let entry = firstOf(ptr(watch, Watch.Frame)); entry < last; entry += Entry.Size) {
    if (!isNull(col, entry)) continue;
    const room = <i32>(ptr(entry, Entry.End) - ptr(entry, Entry.Base)) - int(watch, Watch.Offset);
    if (invalid && readEntry(col, entry, scratch) === INVALID) {
      tally(watch, Sign.Invalid, entry);
      store<i32>(markOf(entry), load<i32>(markOf(entry)) | int(watch, Watch.View));
    } else if (!indicated) tally(watch, room < int(watch, Watch.Length) ? Sign.Cut : Sign.Unfilled, entry);
  }
  return invalid;
}

/** Once every column has left its marks: the invalid values whose bytes no valid view carries. */
export function watchLostInViews(watch: usize, scratch: usize): void {
  const col = ptr(watch, Watch.Col);
  const rivals = int(watch, Watch.Rivals);
  const last = lastOf(ptr(watch, Watch.Frame));
  for (let entry = firstOf(ptr(watch, Watch.Frame)); entry < last; entry += Entry.Size) {
    const lost = (load<i32>(markOf(entry)) & rivals) === rivals && isNull(col, entry);
    if (lost && readEntry(col, entry, scratch) === INVALID) tally(watch, Sign.LostInViews, entry);
  }
}
