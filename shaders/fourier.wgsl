// Climbs |Δ| by AdamW, where Δ = mean(e·f) − mean(e)·mean(f), e = exp(i·αᵀx) and f = exp(i·βᵀy).
// One workgroup a climber, whose state is laid out as src/engine/fourier/ascent.ts describes.
//
// A step is one pass over the rows. For each column of x it adds the column times e·f and times e, and the same
// for y with f. Two more columns of ones give the means.

struct Job {
  // A step takes `taken` of the rows.
  rows: u32, taken: u32, xColumns: u32, size: u32, climbers: u32, steps: u32, trainsScales: u32,
  rate: f32, decay: f32, radius: f32,
  // The divisors that undid the bias of the two moments in the step before.
  first: f32, second: f32,
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(1) var<storage, read_write> states: array<f32>;
@group(0) @binding(2) var<storage> given: array<f32>;
@group(0) @binding(3) var<storage> orders: array<u32>;
// The columns of x and then of y, row by row.
@group(0) @binding(4) var<storage> data: array<f32>;
// The rows of each step, one step after another.
@group(0) @binding(5) var<storage> batches: array<u32>;

// Whether a step takes a batch, which it standardises afresh.
override BATCHED: bool;

const THREADS = 128u;
const PI = 3.14159265358979;

var<workgroup> frequencies: array<f32, 510>;
var<workgroup> sums: array<vec4f, 512>;
var<workgroup> waves: array<vec4f, THREADS>;
// Each column's mean in the batch, and the inverse of its spread.
var<workgroup> scalings: array<vec2f, 510>;
var<private> order: u32;
var<private> batch: u32;

fn times(a: vec2f, b: vec2f) -> vec2f { return vec2f(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x); }

// The built-in sine and cosine promise only 11 bits.
fn wave(phase: f32) -> vec2f {
  let half = round(phase / PI);
  let r = phase - half * PI;
  let z = r * r;
  let tail = vec2f(1.0 / 40320, 1.0 / 362880) - z * (vec2f(1.0 / 3628800, 1.0 / 39916800) - z * vec2f(1.0 / 479001600, 1.0 / 6227020800.0));
  let series = 1 - z * (vec2f(1.0 / 2, 1.0 / 6) - z * (vec2f(1.0 / 24, 1.0 / 120) - z * (vec2f(1.0 / 720, 1.0 / 5040) - z * tail)));
  return series * vec2f(1, r) * select(1.0, -1.0, (i32(half) & 1) == 1);
}

// Columns `size` and `size + 1` are the ones of x and of y.
fn ofX(column: u32) -> bool { return column < job.xColumns || column == job.size; }

fn rawCell(position: u32, column: u32) -> f32 {
  var row = position;
  if (BATCHED) { row = batches[batch + position]; }
  return data[select(orders[order + row], row, ofX(column)) * job.size + column];
}

fn cell(position: u32, column: u32) -> f32 {
  if (column >= job.size) { return 1; }
  let value = rawCell(position, column);
  if (BATCHED) { return (value - scalings[column].x) * scalings[column].y; }
  return value;
}

// Narrow data shares a column among threads, each of which sums a slice of the rows.
fn slicesOf(columns: u32) -> u32 { return max(1, THREADS / columns); }

fn meanOfSlices(column: u32, columns: u32) -> vec4f {
  var sum = vec4f();
  for (var slice = 0u; slice < slicesOf(columns); slice++) { sum += sums[slice * columns + column]; }
  return sum / f32(job.taken);
}

// Moments are taken about the batch's first row, so that a column with one value in it comes out as exactly 0.
fn standardise(thread: u32) {
  let slices = slicesOf(job.size);
  for (var item = thread; item < job.size * slices; item += THREADS) {
    let c = item % job.size;
    let pivot = rawCell(0, c);
    var sum = vec4f();
    for (var k = item / job.size; k < job.taken; k += slices) {
      let gap = rawCell(k, c) - pivot;
      sum += vec4f(gap, gap * gap, 0, 0);
    }
    sums[item] = sum;
  }
  workgroupBarrier();
  for (var c = thread; c < job.size; c += THREADS) {
    let moments = meanOfSlices(c, job.size);
    scalings[c] = vec2f(rawCell(0, c) + moments.x, inverseSqrt(max(moments.y - moments.x * moments.x, 0) + 1e-5));
  }
}

// Leaves each column's two complex means at its place in `sums`.
fn sweep(thread: u32) {
  let columns = job.size + 2;
  let slices = slicesOf(columns);
  for (var item = thread; item < columns * slices; item += THREADS) { sums[item] = vec4f(); }
  for (var top = 0u; top < job.taken; top += THREADS) {
    var phases = vec2f();
    for (var c = 0u; c < job.size && top + thread < job.taken; c++) {
      phases += frequencies[c] * cell(top + thread, c) * select(vec2f(0, 1), vec2f(1, 0), ofX(c));
    }
    waves[thread] = vec4f(wave(phases.x), wave(phases.y));
    workgroupBarrier();
    for (var item = thread; item < columns * slices; item += THREADS) {
      let c = item % columns;
      var sum = vec4f();
      for (var k = item / columns; k < min(THREADS, job.taken - top); k += slices) {
        let both = waves[k];
        sum += cell(top + k, c) * vec4f(times(both.xy, both.zw), select(both.zw, both.xy, ofX(c)));
      }
      sums[item] += sum;
    }
    workgroupBarrier();
  }
  for (var c = thread; c < columns; c += THREADS) { sums[c] = meanOfSlices(c, columns); }
  workgroupBarrier();
}

fn adapt(at: u32, slope: f32, divisors: vec2f) {
  let mean = 0.9 * states[at + 2 * job.size] + 0.1 * slope;
  let square = 0.999 * states[at + 4 * job.size] + 0.001 * slope * slope;
  states[at + 2 * job.size] = mean;
  states[at + 4 * job.size] = square;
  states[at] = states[at] * (1 - job.rate * job.decay) + job.rate * mean / divisors.x / (sqrt(square / divisors.y) + 1e-8);
}

// Thread t alone reads and writes the state of columns t, t + THREADS and so on.
@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let size = job.size;
  let state = group.x * (7 * size + 1);
  order = group.x / job.climbers * job.rows;
  for (var c = thread; c < size; c += THREADS) {
    for (var at = state + c; at < state + 7 * size; at += size) { states[at] = given[at]; }
  }
  var best = given[state + 7 * size];
  var divisors = vec2f(job.first, job.second);
  for (var step = 0u; step < job.steps; step++) {
    for (var c = thread; c < size; c += THREADS) { frequencies[c] = states[state + c] * states[state + size + c]; }
    batch = step * job.taken;
    if (BATCHED) { standardise(thread); }
    workgroupBarrier();
    sweep(thread);
    let e = sums[size].zw;
    let f = sums[size + 1].zw;
    let gap = sums[size].xy - times(e, f);
    let modulus = length(gap);
    let turn = select(vec2f(gap.x, -gap.y) / max(modulus, 1e-12), vec2f(), modulus < 1e-12);
    divisors = vec2f(0.9, 0.999) * divisors + vec2f(0.1, 0.001);
    for (var c = thread; c < size; c += THREADS) {
      if (!BATCHED && modulus > best) { states[state + 6 * size + c] = frequencies[c]; }
      let slope = -times(turn, sums[c].xy - times(sums[c].zw, select(e, f, ofX(c)))).y;
      let own = states[state + c];
      adapt(state + c, states[state + size + c] * slope, divisors);
      if (job.trainsScales == 1) { adapt(state + size + c, own * slope, divisors); }
      frequencies[c] = states[state + c];
    }
    if (!BATCHED) { best = max(best, modulus); }
    workgroupBarrier();
    var squares = 0.0;
    for (var c = 0u; c < size; c++) { squares += frequencies[c] * frequencies[c]; }
    for (var c = thread; c < size; c += THREADS) { states[state + c] *= job.radius / max(sqrt(squares), job.radius); }
    workgroupBarrier();
  }
  if (thread == 0) { states[state + 7 * size] = best; }
}
