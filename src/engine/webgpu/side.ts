// A PairMatrix as shaders/pair.wgsl reads it: centred, scaled and rounded to singles.
import { showBytes } from "../../data/wording.js";
import { CovaryError } from "../../errors.js";
import blockSource from "../../generated/shaders/block.js";
import pairSource from "../../generated/shaders/pair.js";
import { BASES, bareValue, type PairMatrix, PROFILES } from "../../kernels/pair-matrix.js";
import { columnMeans, columnRanges } from "../../math/dense.js";
import { largestMagnitude, range } from "../../math/vector.js";
import { allOf, GPU_BLOCK, gpuTileSide, lengthOf, type Span, type Tile } from "../plan.js";
import type { Run } from "../run.js";
import type { Gpu, Shader } from "./device.js";
import type { Dispatch, Words } from "./jobs.js";

/** A buffer that holds a tile's rows and columns, and where in it they start. */
export interface Window {
  words: Float32Array;
  top: number;
  left: number;
  stride: number;
}

export interface SideOptions {
  /** Every entry must be right in itself, and not only on the scale of the matrix. */
  entrywise?: boolean;
  /** The caller centres the matrix, so an exponential kernel near 1 may be made less 1. */
  centred?: boolean;
}

export class Side {
  readonly matrix: PairMatrix;
  /** What the shader leaves out of every bare value: 1 for a lowered kernel, or else 0. */
  readonly lift: number;
  readonly split: boolean;
  /** The whole matrix, if it fits in one buffer. */
  readonly whole?: Window;
  private readonly centre: Float64Array;
  private readonly stretch: number;

  constructor(
    matrix: PairMatrix,
    bufferBytes: number,
    { entrywise = false, centred = false }: SideOptions = {},
  ) {
    const { base, profile, rows: n } = matrix;
    const differences = base !== "dot" && base !== "stored";
    this.matrix = matrix;
    this.centre = differences && profile !== "delta" ? columnMeans(matrix) : new Float64Array(matrix.columns);
    this.stretch = Math.sqrt(matrix.gain);
    const reach = differences ? this.reach() : 0;
    if (reach > 1e9) {
      const reason =
        "The bandwidth is under a billionth of the data's range, which single precision cannot resolve.";
      throw new CovaryError("precision", `${reason} Use device: "cpu".`);
    }
    this.split =
      differences && (profile === "delta" ? n > 2 ** 24 : entrywise || profile === "power" || reach > 8);
    const nearOne = range(8).every((k) => bareValue(matrix, (k * 7919) % n, (k * 7919 + 1 + k) % n) > 0.7);
    this.lift = centred && (profile === "gaussian" || profile === "laplace") && nearOne ? 1 : 0;
    if (this.bytesFor(n, base === "stored" ? n : 0) <= bufferBytes)
      this.whole = this.cut(allOf(n), allOf(base === "stored" ? n : 0));
  }

  /** The farthest that a coordinate lies from the centre, in bandwidths. */
  private reach(): number {
    const { lowest, highest } = columnRanges(this.matrix);
    return (
      this.stretch *
      largestMagnitude(this.centre.map((middle, c) => Math.max(highest[c] - middle, middle - lowest[c])))
    );
  }

  private get stride(): number {
    return this.matrix.columns * (this.split ? 2 : 1) + 1;
  }

  bytesFor(height: number, width: number): number {
    return 4 * (this.matrix.base === "stored" ? height * width : (height + width) * this.stride);
  }

  /** A window for a tile. Given an order, it holds the reordered rows. */
  window({ rows, columns }: Tile, order?: Int32Array): Window {
    if (this.whole && !order) return { ...this.whole, top: rows.start, left: columns.start };
    return this.cut(rows, columns, order);
  }

  private cut(rows: Span, columns: Span, order?: Int32Array): Window {
    const { base, data, columns: d, offsets } = this.matrix;
    const [height, width] = [lengthOf(rows), lengthOf(columns)];
    const picked = range(height + width).map((k) => {
      const position = k < height ? rows.start + k : columns.start + k - height;
      return order ? order[position] : position;
    });
    const words = new Float32Array(this.bytesFor(height, width) / 4);
    if (base === "stored") {
      for (let a = 0; a < height; a++) {
        for (let b = 0; b < width; b++) {
          const i = picked[a];
          const j = picked[height + b];
          words[a * width + b] = data[i * d + j] - (offsets ? offsets[i] + offsets[j] : 0);
        }
      }
      return { words, top: 0, left: 0, stride: width };
    }
    const { stride, centre, stretch, split } = this;
    for (let k = 0; k < picked.length; k++) {
      for (let c = 0; c < d; c++) {
        const value = (data[picked[k] * d + c] - centre[c]) * stretch;
        words[k * stride + c] = value;
        if (split) words[k * stride + d + c] = value - Math.fround(value);
      }
      words[(k + 1) * stride - 1] = (offsets?.[picked[k]] ?? 0) - this.lift / 2;
    }
    return { words, top: 0, left: height, stride };
  }
}

const NO_ORDERS = new Uint32Array(1);

/** An operation's shader behind the pair function, for one or two matrices. */
export function pairShader(code: string, x: Side, y = x): Shader {
  const constants = (prefix: string, { matrix, split, lift }: Side) => ({
    [`${prefix}_BASE`]: BASES.indexOf(matrix.base),
    [`${prefix}_PROFILE`]: Object.keys(PROFILES).indexOf(matrix.profile),
    [`${prefix}_SPLIT`]: +split,
    [`${prefix}_LOWERED`]: lift,
  });
  return { code: blockSource + pairSource + code, constants: { ...constants("X", x), ...constants("Y", y) } };
}

/** What stays on the device for a whole job on these sides. */
export function residentWords(...sides: Side[]): Words[] {
  return [NO_ORDERS, ...sides.flatMap((side) => side.whole?.words ?? [])];
}

export interface Binding {
  x: Side;
  /** Absent for an operation on one matrix. */
  y?: Side;
  /** These replace the plain windows. */
  xWindow?: Window;
  yWindow?: Window;
  orders?: Words;
  /** `tile.own` in the shader. */
  own?: number[];
}

/** The uniforms and first three inputs of a dispatch, as shaders/pair.wgsl declares them. */
export function bindTile(tile: Tile, binding: Binding): Pick<Dispatch, "uniforms" | "inputs"> {
  const { x, y, xWindow = x.window(tile), yWindow = y?.window(tile), orders = NO_ORDERS, own = [] } = binding;
  const integers = new Uint32Array(24);
  const floats = new Float32Array(integers.buffer);
  const describe = (at: number, { matrix }: Side, { top, left, stride }: Window) => {
    integers.set([top, left, stride, matrix.columns], at);
    floats.set([matrix.power, matrix.shift], at + 4);
  };
  describe(0, x, xWindow);
  if (y && yWindow) describe(8, y, yWindow);
  integers.set(
    [tile.rows.start, tile.columns.start, lengthOf(tile.rows), lengthOf(tile.columns), ...own],
    16,
  );
  return { uniforms: integers.buffer, inputs: [xWindow.words, yWindow?.words ?? NO_ORDERS, orders] };
}

export const blocksIn = (span: Span): number => Math.ceil(lengthOf(span) / GPU_BLOCK);

/** The side of the tiles for these matrices, with `otherBytes(side)` for the operation's largest own buffer. */
export function tileSideFor(
  gpu: Gpu,
  sides: Side[],
  pairCost: number,
  otherBytes: (side: number) => number,
  run: Run,
) {
  const bytes = (side: number) =>
    Math.max(otherBytes(side), ...sides.map((each) => each.bytesFor(side, side)));
  const side = gpuTileSide(gpu.limits(run), pairCost, bytes, run.settings.tileSide);
  if (side > 0) return side;
  const message = `One pair of rows needs a buffer of ${showBytes(bytes(1))}, more than the GPU and memoryLimit allow.`;
  throw new CovaryError("memory-limit", `${message} Raise memoryLimit or use device: "cpu".`);
}
