/** Every kind of problem, and what it means. Programs test these codes, so one is never renamed or given a new meaning. */
export const CODES = {
  // What the user gave
  option: 'a flag, key or argument is unknown, missing or wrong, or does not go with another',
  project: 'the project file cannot be read',
  'unknown-field': 'an option names a field, column or table that is not there, or several',
  condition: 'a `when` or `only` condition cannot be read, or can never hold',
  'mask-key': 'the key of the hash masks is missing, too short, or has changed',

  // Files
  'missing-file': 'a file or object is not there',
  'file-access': 'a file cannot be read or written',
  'file-changed': 'a file changed while it was being read',
  'text-encoding': 'a text file is in an encoding that cannot be read',
  limit: 'something is larger, longer or deeper than the stated limit',
  'output-folder': 'the output folder holds something that a run must not replace',
  manifest: 'a manifest or other stored record is damaged, or is from a later release',

  // Descriptions of data
  copybook: 'the copybook is not valid COBOL, or uses what cannot be read',
  'missing-member': 'a member that the copybook copies cannot be found',
  'decimal-comma': 'a picture makes sense only if the comma is the decimal point',
  'load-card': 'the LOAD card cannot be read, or does not go with its table',
  sql: 'a DDL script or a query cannot be read or run',
  schema: "a schema cannot be read, or cannot be written in the other system's terms",
  layout: 'the layout cannot be read into columns with these options',

  // Data
  container: 'a compressed file is damaged or cut off',
  'text-transfer': 'packed or binary fields were translated, the bytes were recoded as UTF-8, or CRs were added',
  'record-length': 'the records are not as long as the copybook says',
  framing: 'the chain of descriptors or lengths breaks',
  ambiguous: 'several readings fit; their flags are listed',
  misfit: 'the values part from the copybook at a field',
  'invalid-values': 'some records have an invalid value',
  'too-many-rejects': 'more records are invalid than `maxRejects` allows',
  trailer: "the trailer's count or total is not the file's",
  'odd-values': 'a text field holds binary bytes, or the reverse',
  length: 'records are longer than the layout',
  'short-records': "records never reach the layout's last fields",
  codepage: 'national letters, brackets or shift codes speak for another page than 037',
  'binary-in-text': 'ASCII lines hold binary fields, which may have been translated',
  'reserve-max': 'arrays were taken to be stored at their greatest size',
  'stray-bytes': 'a line end or Ctrl-Z after the last record was passed over',
  views: 'no condition was found to choose among some views',
  empty: 'the file is empty',
  nulled: 'invalid or cut-off values became null',
  'unused-mask': 'a mask in `defaults` names a field that this layout lacks',
  'type-loss': "a column's type cannot hold all that its source's type can",
  'accent-shift': 'accented letters take two bytes in a UTF-8 line, and move the fields after them',
  assumed: 'the bytes proved an option, which was then used',
  strict: 'the load has open findings, and `strict` is on',
  rows: 'a row cannot be written as a record',

  // Running
  'incomplete-load': 'the chunks do not account for every byte and record',
  'schema-change': "a load would change its table's columns in a way that is not allowed",
  catalog: 'a table cannot be registered in the Glue catalog',
  aws: 'the stack cannot be found or reached, or AWS refused a call',
  'missing-tool': 'a program, or a version of Node.js, that the work needs is not there',
  spark: 'a Spark job failed',
  other: 'anything else',
} as const;

export type ProblemCode = keyof typeof CODES;
