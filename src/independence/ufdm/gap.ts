// The gap between characteristic functions at given frequencies.
import { asColumns } from "../../conditional/columns.js";
import { readNumeric } from "../../data/numeric.js";
import { readOptions } from "../../data/options.js";
import { pairedSamples } from "../../data/read.js";
import type { Points, Sample } from "../../data/sample.js";
import { plural } from "../../data/wording.js";
import { followGap, type Gap } from "../../engine/fourier/cpu.js";
import { type CommonOptions, commonRules } from "../../engine/options.js";
import { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { centreColumns, columnMeans } from "../../math/dense.js";
import { dot } from "../../math/vector.js";

export interface FourierGap {
  /** The parts of Δ = mean(e·f) − mean(e)·mean(f), where e = exp(i·αᵀx) and f = exp(i·βᵀy). */
  real: number;
  imaginary: number;
  modulus: number;
  /** The gradient of |Δ|; zero where |Δ| is below 10⁻¹². */
  gradient: { frequencyX: number[]; frequencyY: number[] };
}

function readFrequency(given: ArrayLike<number>, name: string, sample: Points): Float64Array {
  const { data } = readNumeric(given, name);
  if (data.length === sample.columns) return data;
  const sizes = `${name} has ${plural(data.length, "value")}, but ${sample.name} has ${plural(sample.columns, "column")}`;
  throw new CovaryError("size-mismatch", `${sizes}. Give one frequency a column.`);
}

/** The gap between the joint characteristic function of x and y at (frequencyX, frequencyY) and the product of theirs. */
export async function fourierGap(
  x: Sample,
  y: Sample,
  frequencyX: ArrayLike<number>,
  frequencyY: ArrayLike<number>,
  options: CommonOptions = {},
): Promise<FourierGap> {
  const checked = readOptions<CommonOptions>(options, commonRules);
  const [a, b] = pairedSamples({ x, y }, { missing: checked.missing }).map(asColumns);
  const frequencies = Float64Array.of(
    ...readFrequency(frequencyX, "frequencyX", a),
    ...readFrequency(frequencyY, "frequencyY", b),
  );
  const run = new Run(checked);
  // Centring keeps the phases small. It only turns Δ, which is undone below.
  const turn = dot(frequencies, [...columnMeans(a), ...columnMeans(b)]);
  const gaps: Gap[] = [];
  await followGap(
    centreColumns(a),
    centreColumns(b),
    1,
    () => frequencies,
    (gap) => gaps.push(gap),
    run,
  );
  run.finish();
  const [{ real, imaginary, gradient }] = gaps;
  return {
    real: real * Math.cos(turn) - imaginary * Math.sin(turn),
    imaginary: real * Math.sin(turn) + imaginary * Math.cos(turn),
    modulus: Math.hypot(real, imaginary),
    gradient: {
      frequencyX: [...gradient.subarray(0, a.columns)],
      frequencyY: [...gradient.subarray(a.columns)],
    },
  };
}
