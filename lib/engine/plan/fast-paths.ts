// Which columns can go through the tight loops of kernels/columns/fast-paths.ts.
import { encodeText } from '../../text/codepages.js';
import { DatePart, DateTable, Flag, Kind, Run } from '../kernels/abi.js';
import type { FieldReader } from './reader.js';

const NUMBERS: Partial<Record<Kind, Run>> = {
  [Kind.Zoned]: Run.Zoned,
  [Kind.Packed]: Run.Packed,
  [Kind.Binary]: Run.Binary,
};

export function runFor(reader: FieldReader): { run: Run; pattern?: Uint8Array } {
  const { kind, flags, nullIf, inner } = reader;
  // A run looks for one zero byte beside the field.
  const indicated = !nullIf || (/^(?!00)..$/.test(nullIf.hex) && !nullIf.fromStart && nullIf.offset !== reader.offset);
  if (flags & Flag.OverlapsMask || !indicated) return { run: Run.None };
  if (kind === Kind.Given) return { run: reader.type.kind === 'string' ? Run.None : Run.Given };
  if (isPlainText(reader)) return { run: Run.Text };
  if (isMixedText(reader)) return { run: Run.Mixed };
  if (kind === Kind.Varying && inner?.offset === 2 && isPlainText(inner) && !(flags & Flag.LittleEndian))
    return { run: Run.Varying };
  const pattern = isoPattern(reader);
  return pattern ? { run: Run.IsoDate, pattern } : { run: (flags & Flag.AlwaysFits && NUMBERS[kind]) || Run.None };
}

const isPlainText = ({ kind, flags }: FieldReader): boolean => kind === Kind.Text && trimsRight(flags);

const isMixedText = ({ kind, flags, page }: FieldReader): boolean =>
  kind === Kind.AnyText &&
  page.kind === 'mixed' &&
  !page.javaTrim &&
  !(flags & Flag.LowValuesAreNull) &&
  trimsRight(flags);

const trimsRight = (flags: number): boolean => (flags & (Flag.TrimLeft | Flag.TrimRight)) === Flag.TrimRight;

const [Literal, Fraction] = [DatePart.Literal, DatePart.Fraction];
const ISO = [DatePart.Year, DatePart.Month, DatePart.Day, DatePart.Hour, DatePart.Minute, DatePart.Second]
  .flatMap((part) => [Literal, part])
  .slice(1);

/** The first pattern with zeros for its digits, if it is an ISO date or timestamp that fills the field. */
function isoPattern({ kind, inner, table, length, page }: FieldReader): Uint8Array | undefined {
  if (kind !== Kind.Date || inner?.kind !== Kind.Text || !table || table[DateTable.NoDates] !== 0) return undefined;
  const steps = table.subarray(DateTable.Entries + 1, DateTable.Entries + 1 + (table[DateTable.Entries] as number));
  const parts = [...steps].filter((_, i) => i % 2 === 0);
  const text = parts
    .map((part, i) => {
      const size = steps[2 * i + 1] as number;
      return part === Literal
        ? String.fromCharCode(size)
        : part === Fraction && size === 0
          ? '.000000'
          : '0'.repeat(size);
    })
    .join('');
  const forms =
    length === 10
      ? [ISO.slice(0, 5)]
      : [
          [...ISO, Fraction],
          [...ISO, Literal, Fraction],
        ];
  const fits = text.length === length && /^(0{4}\D00\D00)(\D00\D00\D00\D0{6})?$/.test(text);
  return fits && forms.some((form) => `${form}` === `${parts}`) ? encodeText(page, text) : undefined;
}
