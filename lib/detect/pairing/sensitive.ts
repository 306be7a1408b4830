import type { DecodeRules } from '../../engine/plan/rules.js';
import { type Item, walk } from '../../model/layout.js';
import { nameOf } from '../selectors/conditions.js';
import { decodeViews } from '../selectors/evidence.js';
import { sampleRecords } from '../selectors/sample.js';
import { type Secret, secretByName } from './sensitive-names.js';

export interface MaskAdvice {
  /** As the `mask` option would name it. */
  field: string;
  looksLike: Secret;
  mask: 'drop' | 'redact' | 'last4' | 'hash';
}

const MASKS = { 'card number': 'last4', SSN: 'hash', CVV: 'drop', password: 'drop' } as const;
const JUDGED = 400;
/** A whole card number takes this many bytes even when packed. */
const MIN_LAST4_BYTES = 7;
/** The share of a field's values that must look like the secret, which allows for test values. */
const SECRET_SHARE = 0.9;
/** With this many different values, chance passes all of them once in a thousand fields. */
const MIN_CARD_NUMBERS = 3;

/** The fields that look like secrets, by name or by value. No value leaves this function. */
export function findSensitive(records: Buffer[], rules: DecodeRules): MaskAdvice[] {
  const { lookup, when } = rules;
  const sample = decodeViews(sampleRecords(records, lookup, JUDGED), rules, when);
  const written = (item: Item): boolean => when.has(item) || !lookup.views(item).some((view) => when.has(view));
  const found = new Map<Item, Secret>();
  const inner = new Set([...walk(lookup.layout.records)].flatMap((item) => (item.storage ? item.children : [])));
  const fields = [...walk(lookup.layout.records)].filter(
    (item) => item.storage && !item.filler && item.level !== 66 && !inner.has(item),
  );
  for (const field of fields) {
    const values = sample.flatMap(({ values: all }) => all.get(field) ?? []).map(({ value }) => value ?? '');
    // A group such as CUST-SSN names its parts.
    const named = lookup.chain(field).flatMap((item) => secretByName(item) ?? []);
    const secret = named[0] ?? secretByValue(values);
    if (secret) found.set(field, secret);
  }
  // Another spelling of the same bytes would give the secret away.
  for (const [field, secret] of [...found]) {
    const spellings = lookup.chain(field).filter((item) => item.length === field.length && !when.has(item));
    for (const item of walk(spellings.flatMap((spelling) => lookup.views(spelling)))) {
      if (!found.has(item) && item.offset >= field.offset && item.length <= field.length) found.set(item, secret);
    }
  }
  return fields.flatMap((field) => {
    const looksLike = found.get(field);
    if (!looksLike || !lookup.chain(field).every(written)) return [];
    // The last four digits of a part may be all of it.
    const mask = looksLike === 'card number' && field.length < MIN_LAST4_BYTES ? 'redact' : MASKS[looksLike];
    return [{ field: nameOf(field, lookup), looksLike, mask }];
  });
}

function secretByValue(values: string[]): Secret | undefined {
  const distinct = [...new Set(values.map((value) => value.replaceAll('\0', ' ').trim()))].filter((value) =>
    /[^0 ]/.test(value),
  );
  const mostly = (test: (value: string) => boolean): boolean =>
    distinct.filter(test).length >= SECRET_SHARE * distinct.length;
  // One number in ten passes Luhn's check by chance.
  if (distinct.length >= MIN_CARD_NUMBERS && mostly(isCardNumber)) return 'card number';
  return distinct.length > 0 && mostly((value) => /^\d{3}-\d\d-\d{4}$/.test(value)) ? 'SSN' : undefined;
}

function isCardNumber(value: string): boolean {
  const digits = value.replace(/[ -]/g, '');
  if (!/^\d{13,19}$/.test(digits) || digits.startsWith('0000')) return false;
  const sum = [...digits].reverse().reduce((total, digit, i) => {
    const weighted = Number(digit) * (1 + (i % 2));
    return total + (weighted > 9 ? weighted - 9 : weighted);
  }, 0);
  return sum % 10 === 0;
}
