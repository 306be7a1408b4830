import { MAX_PRECISION } from '../../model/types.js';
import { DECIMAL, LOSS, type Row } from './rows.js';

const RANGES = ['INT4', 'INT8', 'NUM', 'DATE', 'TS', 'TSTZ'];
const CATALOG = ['CLASS', 'COLLATION', 'CONFIG', 'DICTIONARY', 'NAMESPACE', 'OPER', 'OPERATOR', 'PROC', 'PROCEDURE'];

/** PostgreSQL reads back the text that it prints, so a string loses nothing. */
export const POSTGRES: Row[] = [
  { names: ['BOOLEAN'], exact: 'boolean' },
  { names: ['SMALLINT'], exact: 'smallint' },
  { names: ['INTEGER'], exact: 'int' },
  { names: ['BIGINT', 'OID', 'XID', 'CID'], exact: 'bigint' },
  { names: ['XID8'], exact: 'decimal(20,0)' },
  { names: ['NUMERIC'], unsized: true, exact: 'string' },
  { names: ['NUMERIC'], over: MAX_PRECISION, exact: 'string' },
  { names: ['NUMERIC'], exact: DECIMAL },
  // The locale decides whether its 19 digits include up to four of a fraction.
  { names: ['MONEY'], exact: 'decimal(23,4)' },
  { names: ['REAL'], exact: 'float' },
  { names: ['DOUBLE PRECISION'], exact: 'double' },
  { names: ['TEXT', 'VARCHAR', 'CHAR', 'NAME', 'CITEXT', 'ENUM'], exact: 'string' },
  { names: ['UUID', 'JSON', 'JSONB', 'JSONPATH', 'XML'], exact: 'string' },
  { names: ['BYTEA'], exact: 'binary' },
  { names: ['DATE'], exact: 'date' },
  { names: ['TIME', 'TIMETZ', 'INTERVAL'], exact: 'string' },
  { names: ['TIMESTAMP'], exact: 'timestamp_ntz', classic: ['timestamp', LOSS.zone] },
  { names: ['TIMESTAMPTZ'], exact: 'timestamp' },
  { names: ['BIT', 'VARBIT', 'INET', 'CIDR', 'MACADDR', 'MACADDR8', 'TSVECTOR', 'TSQUERY'], exact: 'string' },
  { names: ['POINT', 'LINE', 'LSEG', 'BOX', 'PATH', 'POLYGON', 'CIRCLE'], exact: 'string' },
  { names: ['RANGE', ...RANGES.flatMap((of) => [`${of}RANGE`, `${of}MULTIRANGE`])], exact: 'string' },
  { names: [...CATALOG, 'ROLE', 'TYPE'].map((of) => `REG${of}`), exact: 'string' },
  { names: ['TID', 'PG_LSN', 'PG_SNAPSHOT', 'TXID_SNAPSHOT', 'ACLITEM'], exact: 'string' },
  { names: ['LTREE', 'LQUERY', 'CUBE', 'BOX2D', 'BOX3D', 'SPARSEVEC'], exact: 'string' },
  // PostGIS's extended well-known binary includes the SRID.
  { names: ['GEOMETRY', 'GEOGRAPHY', 'RASTER'], exact: 'binary' },
  { names: ['VECTOR', 'HALFVEC'], exact: 'array<float>' },
  { names: ['HSTORE'], exact: 'map<string,string>' },
];
