import type { ProblemCode } from './codes.js';
import type { Problem } from './problem.js';

/** A sign that the rows may be wrong or incomplete, although every one could be written. */
export interface Finding extends Problem {
  /** How many records show it, and the first of them. Absent when it is about the file as a whole. */
  records?: number;
  firstRecord?: number;
}

/** A finding as the manifest holds it. */
export interface ReportedFinding {
  code: ProblemCode;
  field?: string;
  records?: number;
  /** As `Record_Id` counts. */
  firstRecord?: number;
  cause: string;
  remedy?: string;
  /** All of it in words. */
  message: string;
  /** The dataset's `accept` names it, so it is no warning and `strict` lets it pass. */
  accepted?: true;
}

/** The findings that nobody has accepted. A manifest of an earlier release has none. */
export const openFindings = ({ findings = [] }: { findings?: ReportedFinding[] }): ReportedFinding[] =>
  findings.filter(({ accepted }) => !accepted);
