import { errorAtOffset, MAX_DOCUMENT_DEPTH, type Mapping } from '../document.js';

const ESCAPES: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
const WORDS: Record<string, unknown> = { '#': null, '%true': true, '%false': false };

/** Reads text YSON. A value with attributes becomes `{$attributes, $value}`, as in YTsaurus's own JSON. */
export function parseYson(text: string, file: string): unknown {
  let at = 0;
  const fail = (cause: string, remedy = 'Give the schema as text YSON or JSON: `yt get //table/@schema`.'): never => {
    throw errorAtOffset(text, at, file, cause, remedy);
  };
  const peek = (): string => {
    while (/\s/.test(text.charAt(at))) at++;
    return text.charAt(at);
  };
  const takes = (mark: string): boolean => peek() === mark && ++at > 0;
  const match = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0];
    at += found?.length ?? 0;
    return found;
  };
  const string = (): string | undefined => {
    if (peek() !== '"') return match(/[A-Za-z_][\w.-]*/y);
    let end = at + 1;
    while (end < text.length && text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
    if (end >= text.length) fail('this string is never closed');
    const body = text.slice(at + 1, end);
    at = end + 1;
    return unescaped(body);
  };
  const items = <T>(close: string, item: () => T): T[] => {
    const found: T[] = [];
    while (!takes(close)) {
      found.push(item());
      if (!takes(';') && peek() !== close) fail(`expected ; or ${close}`);
    }
    return found;
  };
  const mapping = (close: string, depth: number): Mapping =>
    Object.fromEntries(
      items(close, () => {
        const key = string() ?? fail(`expected a key or ${close}`);
        return takes('=') ? [key, value(depth + 1)] : fail('expected =');
      }),
    );
  const value = (depth: number): unknown => {
    if (depth > MAX_DOCUMENT_DEPTH) fail(`it is nested over ${MAX_DOCUMENT_DEPTH} deep`, 'Flatten the schema.');
    if (takes('<')) return { $attributes: mapping('>', depth), $value: value(depth + 1) };
    if (takes('{')) return mapping('}', depth);
    if (takes('[')) return items(']', () => value(depth + 1));
    const word = match(/#|%true|%false/y);
    if (word) return WORDS[word];
    const number = match(/[-+]?\d+(\.\d*)?(e[-+]?\d+)?u?|%(nan|[-+]?inf)/iy);
    return number ? Number.parseFloat(number) : (string() ?? fail('expected a value'));
  };
  const document = value(0);
  return peek() === '' ? document : fail('there is more after the schema');
}

/** Escapes stand for bytes, and several may make one character. */
function unescaped(body: string): string {
  const bytes = Buffer.from(body)
    .toString('latin1')
    .replace(/\\(?:x([\da-fA-F]{1,2})|([0-7]{1,3})|(.))/gs, (_, hex, octal, other) =>
      other ? (ESCAPES[other] ?? other) : String.fromCharCode(Number.parseInt(hex ?? octal, hex ? 16 : 8)),
    );
  return Buffer.from(bytes, 'latin1').toString();
}

export type Yson = string | number | boolean | Yson[] | { [key: string]: Yson };

/** One line of text YSON. Keys are ours, so they need no quotes. */
export function ysonText(value: Yson): string {
  if (typeof value === 'boolean') return `%${value}`;
  if (typeof value === 'number') return String(value);
  if (Array.isArray(value)) return `[${value.map(ysonText).join('; ')}]`;
  if (typeof value === 'object')
    return `{${Object.entries(value)
      .map(([key, inner]) => `${key}=${ysonText(inner)}`)
      .join('; ')}}`;
  const hex = (character: string): string => Buffer.from(character).toString('hex').replace(/../g, '\\x$&');
  return `"${value.replace(/["\\]/g, '\\$&').replace(/[^ -~]/gu, hex)}"`;
}
