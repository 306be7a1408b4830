// JSON Lines and CSV, read strictly by the table's columns: each must be there, in its place and of its type.
import type { Node } from '../../engine/plan/columns.js';
import { printable } from '../../model/problem.js';
import type { Cell, Row } from '../../reference/row.js';
import { BadRow, Lines, linesIn, type PartFile, type Parts, type RowReader } from './parts.js';

const TOKEN =
  // biome-ignore lint/suspicious/noControlCharactersInRegex: JSON allows none of them in a string.
  /[ \t\r]*("[^"\\\0-\x1f]*(?:\\.[^"\\\0-\x1f]*)*"|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|null|[^ \t\r]|$)/y;
const TEXT_KINDS = ['string', 'binary', 'date', 'timestamp', 'timestamp_ntz'];
/** JSON has no word for these, so they are strings. */
const NOT_NUMBERS = ['"NaN"', '"Infinity"', '"-Infinity"'];

class JsonCursor {
  #at = 0;
  #token = '';

  constructor(readonly text: string) {
    this.#take();
  }

  /** All of the text. */
  whole(read: () => Cell): Cell {
    const cell = read();
    if (this.#token !== '') throw new BadRow('there is more after its end');
    return cell;
  }

  members(nodes: Node[]): Row {
    const entries: [string, Cell][] = [];
    this.#expect('{', 'it is not a JSON object');
    for (const node of nodes) {
      if (entries.length > 0) this.#expect(',', `the column ${node.name} is missing`);
      const name = stringIn(this.#take());
      if (name !== node.name)
        throw new BadRow(
          `the column ${node.name} is missing or out of place${name === undefined ? '' : `: ${shown(name)} is there`}`,
        );
      this.#expect(':', 'it is not JSON');
      entries.push([node.name, this.value(node)]);
    }
    if (this.#accept(','))
      throw new BadRow(`it has a column ${shown(stringIn(this.#take()) ?? '')}, which the layout does not`);
    this.#expect('}', 'it is not JSON');
    return Object.fromEntries(entries);
  }

  value(node: Node): Cell {
    if (this.#accept('null')) return null;
    if (node.kind === 'struct') return this.members(node.children);
    const wrongType = `the column ${node.name} has a value of the wrong type`;
    if (node.kind === 'list') {
      const elements: Cell[] = [];
      this.#expect('[', wrongType);
      if (this.#accept(']')) return elements;
      do elements.push(this.value(node.element));
      while (this.#accept(','));
      this.#expect(']', 'it is not JSON');
      return elements;
    }
    const token = this.#take();
    const { kind } = node.reader.type;
    const asText =
      TEXT_KINDS.includes(kind) || ((kind === 'float' || kind === 'double') && NOT_NUMBERS.includes(token));
    const value = asText ? stringIn(token) : /^-?\d/.test(token) && token;
    if (typeof value !== 'string') throw new BadRow(wrongType);
    return value;
  }

  #take(): string {
    const token = this.#token;
    TOKEN.lastIndex = this.#at;
    this.#token = TOKEN.exec(this.text)?.[1] ?? '';
    this.#at = TOKEN.lastIndex;
    return token;
  }

  #accept(token: string): boolean {
    return this.#token === token && this.#take() === token;
  }

  #expect(token: string, otherwise: string): void {
    if (!this.#accept(token)) throw new BadRow(otherwise);
  }
}

const shown = (name: string): string => printable(name.slice(0, 80));

function stringIn(token: string): string | undefined {
  if (token.length < 2 || token[0] !== '"') return undefined;
  if (!token.includes('\\')) return token.slice(1, -1);
  try {
    return JSON.parse(token);
  } catch {
    return undefined;
  }
}

const CELL = /(?:"([^"]*(?:""[^"]*)*)"|([^",]*))(,|$)/y;

/** An empty cell is null, and a pair of quotes is empty text. */
function cellsIn(line: string): (string | null)[] {
  const cells: (string | null)[] = [];
  CELL.lastIndex = 0;
  for (let separator: string | undefined = ','; separator; ) {
    const found = CELL.exec(line);
    if (!found) throw new BadRow('it has a misplaced quote');
    cells.push(found[1]?.replaceAll('""', '"') ?? (found[2] || null));
    separator = found[3];
  }
  return cells;
}

/** A struct's members are cells of their own, and an array is JSON in one cell. */
function csvRow(line: string, nodes: Node[]): Row {
  const cells = cellsIn(line);
  let next = 0;
  const members = (children: Node[]): Row => Object.fromEntries(children.map((node) => [node.name, value(node)]));
  function value(node: Node): Cell {
    if (node.kind === 'struct') return members(node.children);
    const cell = cells[next++] ?? null;
    if (node.kind === 'column' || cell === null) return cell;
    const json = new JsonCursor(cell);
    return json.whole(() => json.value(node));
  }
  const row = members(nodes);
  if (next !== cells.length) throw new BadRow(`it has ${cells.length} cells for ${next} columns`);
  return row;
}

const headingsOf = (nodes: Node[], prefix = ''): string[] =>
  nodes.flatMap((node) =>
    node.kind === 'struct' ? headingsOf(node.children, `${prefix}${node.name}.`) : prefix + node.name,
  );

function rowsOf(lines: Lines, parse: (line: string) => Row): RowReader {
  return {
    get ready() {
      return lines.ready;
    },
    refill: () => lines.refill(),
    close: () => lines.close(),
    take() {
      try {
        return parse(lines.take());
      } catch (error) {
        if (error instanceof BadRow) return error;
        throw error;
      }
    },
  };
}

export function jsonRows(nodes: Node[], parts: Parts): RowReader {
  return rowsOf(new Lines(parts), (line) => {
    const json = new JsonCursor(line);
    return json.whole(() => json.members(nodes)) as Row;
  });
}

export function csvRows(nodes: Node[], parts: Parts): RowReader {
  const headings = JSON.stringify(headingsOf(nodes));
  async function* afterHeader(file: PartFile): AsyncGenerator<string[]> {
    let header: string | undefined;
    for await (const lines of linesIn(file, true)) {
      if (header === undefined && lines.length > 0) {
        header = lines.shift() as string;
        if (JSON.stringify(cellsIn(header)) !== headings) throw new BadRow("its header is not the layout's columns");
      }
      yield lines;
    }
  }
  return rowsOf(new Lines(parts, afterHeader), (line) => csvRow(line, nodes));
}
