import type { Run } from "../../engine/run.js";
import type { CandidateTraits } from "../candidate.js";
import type { Draw } from "../draws.js";
import type { Spectrum } from "../spectrum.js";
import type { Whitened } from "../whiten.js";

/** What every order rule is given. */
export interface Evidence {
  method: string;
  /** Whitened, unless the matrix is on the scale of x. */
  sample: Whitened | Draw;
  candidate: CandidateTraits;
  spectrum: Spectrum;
  /** The largest dimension that the matrix and the caller allow. */
  most: number;
  seed: number;
  run: Run;
}
