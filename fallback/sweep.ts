// The candidate sweep. A block of the set's distances and one of weights are made once, and every panel of
// candidates then passes over them.
import { add, at, doubles, getInt, integers, roundUp, setInt } from "./lib/arrays";
import { AREA, keepLowerTriangle, SIDE } from "./lib/block";
import { allocate, reply } from "./lib/memory";
import { PairMatrix } from "./lib/pair-matrix";
import { directChanges, GAUSSIAN, SetKernel, SLOPE, weighBlock } from "./sweep/direct";
import { PANEL_WIDTH, packPanel, reachOf } from "./sweep/panels";
import { seriesChanges, seriesTerms } from "./sweep/series";

let kernel = changetype<SetKernel>(0);
let members = changetype<PairMatrix>(0);
let weights = changetype<PairMatrix>(0);
let count = 0;
let panels: usize = 0;
/** For each panel, the terms of its series, or 0 for the direct form. */
let terms: usize = 0;
let bases: usize = 0;
let values: usize = 0;
let weightBlock: usize = 0;
let products: usize = 0;

/** The panel whose first candidate is `first`, from a row on. */
function panelOf(first: i32, row: i32): usize {
  return at(panels, first * members.rows + row * PANEL_WIDTH);
}

/** With no `candidates`, they are the set's own columns. */
// biome-ignore format: the arguments are grouped by matrix
export function prepareSweep(
  settings: usize, width: i32, candidates: usize,
  setDescription: usize, setData: usize, setOffsets: usize,
  weightDescription: usize, weightData: usize, weightOffsets: usize,
): void {
  kernel = new SetKernel(settings);
  members = new PairMatrix(setDescription, setData, setOffsets);
  weights = new PairMatrix(weightDescription, weightData, weightOffsets);
  count = width;
  bases = doubles(AREA);
  values = doubles(AREA);
  weightBlock = doubles(AREA);
  products = doubles(AREA);
  packCandidates(candidates ? candidates : setData);
}

function packCandidates(data: usize): void {
  const n = members.rows;
  panels = allocate(usize(roundUp(count, PANEL_WIDTH)) * usize(n) * 8);
  terms = integers(roundUp(count, PANEL_WIDTH) / PANEL_WIDTH);
  for (let first = 0; first < count; first += PANEL_WIDTH) {
    const reach = kernel.profile === GAUSSIAN ? kernel.gain * reachOf(data, n, count, first) : Infinity;
    const length = kernel.profile === SLOPE ? 1 : seriesTerms(reach);
    setInt(terms, first / PANEL_WIDTH, length);
    packPanel(panelOf(first, 0), data, n, count, first, length ? Math.sqrt(kernel.gain) : 0);
  }
}

function sweepBlock(top: i32, left: i32, out: usize): void {
  const height = min(SIDE, members.rows - top);
  const diagonal = top === left;
  members.fill(top, left, bases);
  weights.fill(top, left, weightBlock);
  keepLowerTriangle(weightBlock, top, left, members.rows);
  add(out, 0, weighBlock(kernel, bases, weightBlock, values, products, height));
  for (let first = 0; first < count; first += PANEL_WIDTH) {
    const length = getInt(terms, first / PANEL_WIDTH);
    const own = panelOf(first, top);
    const others = panelOf(first, left);
    const sums = at(out, 1 + first);
    if (length) seriesChanges(length, kernel.sign, own, others, products, height, diagonal, sums);
    else directChanges(kernel, own, others, bases, values, weightBlock, height, diagonal, sums);
  }
}

/** Replies the set's sum below the diagonal and each candidate's change. */
export function sweepTile(top: i32, bottom: i32, left: i32, right: i32): void {
  const out = reply(1 + roundUp(count, PANEL_WIDTH));
  for (let i = top; i < bottom; i += SIDE) {
    for (let j = left; j < right && j <= i; j += SIDE) sweepBlock(i, j, out);
  }
}
