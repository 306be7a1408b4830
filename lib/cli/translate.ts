import { readText } from '../layouts/index.js';
import { FileStore } from '../local/file-store.js';
import { describe, IronlakeError } from '../model/problem.js';
import { type TranslateOptions, translateSql } from '../sql/translate/index.js';
import { complain, count } from './terminal.js';

/** `ironlake translate`: prints a script in Spark SQL. */
export async function translate(file: string, { from, ddl }: TranslateOptions): Promise<number> {
  const read = async (path: string): Promise<string> => {
    const text = await readText(path, new FileStore('.'));
    if (text === undefined)
      throw new IronlakeError({
        code: 'missing-file',
        where: path,
        cause: 'there is no such file',
        remedy: 'Check the path and its letter case.',
      });
    return text;
  };
  const { output, statements } = await translateSql(await read(file), {
    from,
    file,
    ddl: ddl && (await read(ddl)),
    ddlFile: ddl,
  });
  process.stdout.write(output);
  const counts = { translated: 0, warned: 0, left: 0 };
  for (const { line, status, warnings, reason, suggestion } of statements) {
    counts[status]++;
    for (const warning of warnings) complain('warning', `${file}:${line}: ${warning}`);
    if (reason) complain('error', describe({ code: 'sql', where: { file, line }, cause: reason, remedy: suggestion }));
  }
  process.stderr.write(
    `${Object.entries(counts)
      .map(([status, n]) => `${count(n)} ${status}`)
      .join(', ')}\n`,
  );
  return counts.left > 0 ? 1 : 0;
}
