// A condition lists the values that the sample has. That is safe only for a closed set of tags: any field "selects"
// among a few records, if each of its values may be listed.
import type { Item } from '../../model/layout.js';
import type { SelectorField } from './fields.js';
import { CODE_NAME_POINTS, TYPE_NAME_POINTS } from './names.js';

/** The records in which the selecting fields have one value, and the views that those take. */
export interface TagUse {
  literals: string[];
  views: Item[];
  records: number;
}

/** The values that one view may take of a field with a plain name. */
const MAX_PLAIN_TAGS = 4;
/** The same for one named like a code. */
const MAX_CODE_TAGS = 8;
/** Values that occur once foretell about as many records with a value not yet seen. This share of them is borne. */
const MAX_UNSEEN_SHARE = 0.1;
/** Longer text is a name or a key. */
const MAX_TAG_BYTES = 8;
/** Larger numbers with a sign, or packed or binary, are quantities. */
const MAX_NUMERIC_TAG = 99;

/** Whether these values look like all that the fields ever hold. `declared`: level 88s name the views. */
export function areTags(fields: SelectorField[], uses: TagUse[], declared: boolean): boolean {
  if (declared) return true;
  const views = new Set(uses.flatMap((use) => use.views));
  const lists = [...views, undefined].map((view) =>
    uses.filter((use) => (view ? use.views.includes(view) : use.views.length === 0)),
  );
  // A header has one tag and one record, and says nothing of what else may come.
  const single = new Set(lists.filter(({ length }) => length > 1).flatMap((list) => list.filter(isSingle)));
  const records = uses.reduce((sum, use) => sum + use.records, 0);
  if (single.size > Math.max(1, MAX_UNSEEN_SHARE * records)) return false;
  return fields.every((field, i) => {
    const most = Math.max(...lists.map((list) => new Set(list.map(({ literals }) => literals[i])).size));
    return isTagField(field, most);
  });
}

const isSingle = ({ records }: TagUse): boolean => records === 1;

/** `most` is the greatest number of its values that one view takes. */
function isTagField({ twins, named, inside, literals }: SelectorField, most: number): boolean {
  if (named >= TYPE_NAME_POINTS) return true;
  const { storage, length } = twins[0] as Item;
  // Where one view alone has the field, the others show whatever bytes they start with.
  const lone = inside && twins.length === 1;
  if (lone && literals.some((literal) => literal.startsWith("X'"))) return false;
  if (most === 1) return true;
  if (named >= CODE_NAME_POINTS) return most <= MAX_CODE_TAGS;
  if (lone || most > MAX_PLAIN_TAGS || length > MAX_TAG_BYTES) return false;
  const plainDigits = storage?.kind === 'text' || (storage?.kind === 'zoned' && !storage.signed);
  return plainDigits || literals.every((literal) => Number(literal) >= 0 && Number(literal) <= MAX_NUMERIC_TAG);
}
