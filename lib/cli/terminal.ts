import { printable } from '../model/problem.js';

export const count = (value: number): string => String(value).replace(/\B(?=(\d{3})+$)/g, ',');

export function size(bytes: number): string {
  const step = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${(bytes / 1000 ** step).toFixed(step > 0 ? 1 : 0)} ${['B', 'kB', 'MB', 'GB', 'TB'][step]}`;
}

/** Columns padded to their widest cell; those whose index is in `right` are aligned right. */
export function table(rows: string[][], right: number[] = []): string {
  const cells = rows.map((row) => row.map(printable));
  const widths = (cells[0] ?? []).map((_, i) =>
    cells.reduce((widest, row) => Math.max(widest, row[i]?.length ?? 0), 0),
  );
  const pad = (cell: string, i: number): string => cell[right.includes(i) ? 'padStart' : 'padEnd'](widths[i] ?? 0);
  return cells.map((row) => `${row.map(pad).join('  ').trimEnd()}\n`).join('');
}

export function complain(kind: 'error' | 'warning', message: string): void {
  process.stderr.write(`${kind}: ${message.split('\n').map(printable).join('\n')}\n`);
}

const REDRAW_MILLISECONDS = 100;

/** Draws on standard error, and only when that is a terminal. */
export class ProgressBar {
  readonly #began = performance.now();
  #drawnAt = this.#began;
  #showing = false;

  update(done: number, total: number): void {
    const now = performance.now();
    if (!process.stderr.isTTY || now - this.#drawnAt < REDRAW_MILLISECONDS) return;
    const share = Math.min(1, done / Math.max(1, total));
    const rate = (1000 * done) / (now - this.#began);
    const left = rate > 0 ? `, ${Math.ceil((total - done) / rate)} s left` : '';
    const bar = '█'.repeat(Math.round(24 * share)).padEnd(24, '░');
    const line = `${bar} ${Math.floor(100 * share)}%  ${size(done)} of ${size(total)}, ${size(rate)}/s${left}`;
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
    this.#drawnAt = now;
    this.#showing = true;
  }

  clear(): void {
    if (this.#showing) process.stderr.write('\r\x1b[K');
    this.#showing = false;
  }
}
