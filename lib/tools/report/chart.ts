import { IronlakeError } from '../../model/problem.js';
import { html, type Markup } from './markup.js';

export const MOST_POINTS = 5000;
/** Told apart with any kind of colour vision. */
const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#6b6b6b', '#b8a800'];
const [WIDTH, HEIGHT, LEFT, RIGHT, TOP] = [860, 440, 72, 24, 76];

export interface Chart {
  names: string[];
  numeric: boolean[];
  rows: (string | null)[][];
  kind: 'bar' | 'line';
  title?: string;
}

/** The first column is the axis. Then come either a column that names the series and a number, or a number for each series. */
export function chartOf(chart: Chart): string {
  const { labels, series, title } = seriesOf(chart);
  const values = series.flatMap(({ points }) => [...points.values()]);
  const zero = chart.kind === 'bar' ? [0] : [];
  const ticks = ticksFor(Math.min(...zero, ...values), Math.max(...zero, ...values));
  const [low, high] = [ticks[0] as number, ticks.at(-1) as number];
  const band = (WIDTH - LEFT - RIGHT) / labels.length;
  const slanted = labels.some((label) => Math.min(label.length, 24) * 7 > band);
  const bottom = HEIGHT - (slanted ? 104 : 48);
  const round = (number: number): number => Math.round(10 * number) / 10;
  const y = (value: number): number => round(bottom - ((value - low) / (high - low)) * (bottom - TOP));
  // Dates and numbers keep their distances on a line.
  const places = labels.map((label) => {
    if (chart.numeric[0]) return Number(label);
    return /^\d{4}-\d\d-\d\d/.test(label) ? Date.parse(label) : Number.NaN;
  });
  const [start, end] = [Math.min(...places), Math.max(...places)];
  const x = (i: number): number =>
    round(
      LEFT +
        band *
          (0.5 +
            (chart.kind === 'line' && end > start
              ? (((places[i] as number) - start) / (end - start)) * (labels.length - 1)
              : i)),
    );
  const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 6 });

  const marks = series.map(({ name, points }, s): Markup => {
    const drawn = labels.flatMap((label, i) =>
      points.has(label) ? { label, i, value: points.get(label) as number } : [],
    );
    const tip = ({ label, value }: (typeof drawn)[0]): Markup => html`<title>${label}, ${name}: ${value}</title>`;
    const width = Math.min(64, (0.8 * band) / series.length);
    const shapes =
      chart.kind === 'bar'
        ? drawn.map(
            (point) =>
              html`<rect x="${round(x(point.i) + width * (s - series.length / 2))}" y="${Math.min(y(0), y(point.value))}" width="${round(0.94 * width)}" height="${round(Math.abs(y(0) - y(point.value)))}">${tip(point)}</rect>`,
          )
        : [
            html`<polyline fill="none" stroke="${COLOURS[s]}" stroke-width="2" points="${drawn.sort((a, b) => x(a.i) - x(b.i)).map(({ i, value }) => `${x(i)},${y(value)} `)}"/>`,
            drawn.length <= 100 &&
              drawn.map(
                (point) => html`<circle cx="${x(point.i)}" cy="${y(point.value)}" r="3">${tip(point)}</circle>`,
              ),
          ];
    const key = LEFT + (s * (WIDTH - LEFT - RIGHT)) / Math.max(5, series.length);
    return html`<g fill="${COLOURS[s]}">${shapes}${series.length > 1 && html`<rect x="${key}" y="44" width="12" height="12"/><text x="${key + 17}" y="55" fill="#222">${name.slice(0, 22)}</text>`}</g>\n`;
  });
  const every = Math.ceil(labels.length / 36);
  return html`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}" font-family="system-ui, sans-serif" font-size="12">
<rect width="100%" height="100%" fill="#fff"/><text x="${LEFT}" y="28" font-size="17" font-weight="600">${title}</text>
${ticks.map((tick) => html`<line x1="${LEFT}" x2="${WIDTH - RIGHT}" y1="${y(tick)}" y2="${y(tick)}" stroke="${tick === 0 ? '#777' : '#e4e4e4'}"/><text x="${LEFT - 8}" y="${y(tick) + 4}" text-anchor="end" fill="#555">${compact.format(tick)}</text>\n`)}
${labels.map((label, i) => i % every === 0 && html`<text transform="translate(${x(i)} ${bottom + 18})${slanted && ' rotate(-35)'}" text-anchor="${slanted ? 'end' : 'middle'}" fill="#333">${label.slice(0, 24)}</text>\n`)}
${marks}</svg>\n`.text;
}

function seriesOf({ names, numeric, rows, title }: Chart) {
  const refuse = (cause: string, remedy: string): never => {
    throw new IronlakeError({ code: 'option', cause: `the result cannot be charted: ${cause}`, remedy });
  };
  const named = names.length === 3 && !numeric[1];
  if (names.length < 2 || !numeric.slice(named ? 2 : 1).every(Boolean))
    refuse('its columns do not fit', 'Select a label and numbers, or a label, a series and a number.');
  if (rows.length > MOST_POINTS) refuse(`it has over ${MOST_POINTS} rows`, 'Group them.');
  const all = new Map<string, Map<string, number>>();
  for (const row of rows) {
    for (let i = named ? 2 : 1; i < names.length; i++) {
      const [name, label] = [(named ? row[1] : names[i]) ?? 'NULL', row[0] ?? 'NULL'];
      const points = all.get(name) ?? new Map<string, number>();
      if (points.has(label)) refuse(`${label} is there twice`, `Group by ${names[0]}.`);
      if (Number.isFinite(Number(row[i] ?? Number.NaN))) all.set(name, points.set(label, Number(row[i])));
    }
  }
  if (all.size === 0 || all.size > COLOURS.length)
    refuse(`it has ${all.size} series`, `Select 1 to ${COLOURS.length}.`);
  return {
    labels: [...new Set(rows.map(([label]) => label ?? 'NULL'))],
    series: [...all].map(([name, points]) => ({ name, points })),
    title:
      title ?? (named ? `${names[2]} by ${names[0]} and ${names[1]}` : `${names.slice(1).join(', ')} by ${names[0]}`),
  };
}

/** About five round numbers that take in the range. */
function ticksFor(least: number, most: number): number[] {
  const rough = (most - least || Math.abs(most) || 1) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((size) => size * power >= rough) ?? 10);
  const first = Math.floor(least / step);
  return Array.from({ length: Math.max(2, Math.ceil(most / step) - first + 1) }, (_, i) =>
    Number(((first + i) * step).toPrecision(12)),
  );
}
