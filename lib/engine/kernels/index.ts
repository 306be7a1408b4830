// AssemblyScript, compiled by `npm run build`. Nothing here allocates: the caller lays out memory from here on.
export const heapBase: usize = __heap_base;

export { watchGap } from './census/gaps';
export { watchLostInViews, watchNulls } from './census/nulls';
export { watchAmount, watchBinary, watchHexFloat, watchPacked } from './census/numbers';
export { beginCensus } from './census/tally';
export { watchAccents, watchText, watchVarying } from './census/text';
export { accept, decode, forget, readEntry } from './columns/decode';
export { cover, uncover } from './columns/masked-bytes';
export { faults } from './memory';
export { expandIndexes } from './parquet/dictionary';
export { appendBatch, encodeDataPage, encodeDictionaryPage } from './parquet/page';
export { snappy } from './parquet/snappy';
export { printedRows, printRows, rewind } from './print/print';
export { foldCrc } from './records/crc';
export { undelimit } from './records/delimited';
export { listDescribed } from './records/described';
export { locate, measure, measureAll, selectAll } from './records/locate';
export { makePairs } from './values/text';
