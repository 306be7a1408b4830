/** Text that is already HTML or SVG. */
export class Markup {
  constructor(readonly text: string) {}
}

type Interpolated = Markup | string | number | false | null | undefined | Interpolated[];

function rendered(piece: Interpolated): string {
  if (piece instanceof Markup) return piece.text;
  if (Array.isArray(piece)) return piece.map(rendered).join('');
  if (piece === false || piece === null || piece === undefined) return '';
  // XML has no way to hold a control character.
  return String(piece)
    .replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`)
    .replace(/(?![\n\t])\p{Cc}/gu, '·');
}

/** Whatever is put into the template stays text, unless it is Markup. */
export const html = (parts: TemplateStringsArray, ...pieces: Interpolated[]): Markup =>
  new Markup(parts.map((part, i) => part + rendered(pieces[i])).join(''));
