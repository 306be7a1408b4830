import { IronlakeError, printable, type SourceLine } from '../../model/problem.js';

export type FindMember = (name: string, library?: string) => { file: string; text: string } | undefined;

const EXTENSIONS = ['.cpy', '.copy', '.cbl', '.cob', '.cobol', '.dcl', '.inc', '.txt'];

/** The relative file names to try for a member in each search folder, best first. None leaves the folder. */
export function memberFiles(name: string, library?: string): string[] {
  if (!staysInside(name)) return [];
  const folders = library !== undefined && staysInside(library) ? spellings(library).map((folder) => `${folder}/`) : [];
  const extensions = /\.\w+$/.test(name) ? [''] : [...EXTENSIONS.flatMap(spellings), ''];
  const files = extensions.flatMap((extension) => spellings(name).map((stem) => stem + extension));
  return [...folders, ''].flatMap((folder) => files.map((file) => folder + file));
}

/** A caller that reads files asynchronously can fetch the member that this names, and parse again. */
export class MissingMember extends IronlakeError {
  override name = 'MissingMember';
  readonly member: string;
  readonly library?: string;

  constructor(place: SourceLine, member: string, library?: string) {
    const shown = printable(library === undefined ? member : `${member} of ${library}`).slice(0, 300);
    const remedy = staysInside(member)
      ? 'Put it beside the copybook, or name its folder with --copy-path.'
      : 'Name it relative to the copybook or to a --copy-path folder, without "..".';
    super({ code: 'missing-member', where: place, cause: `cannot find the member ${shown}`, remedy });
    this.member = member;
    this.library = library;
  }
}

const spellings = (text: string): string[] => [...new Set([text, text.toUpperCase(), text.toLowerCase()])];

function staysInside(path: string): boolean {
  return path.length <= 200 && !/[\\:\p{Cc}]/u.test(path) && path.split('/').every((part) => part && part !== '..');
}
