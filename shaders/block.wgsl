// What the shaders on blocks share. A workgroup of 16×16 threads takes a 64×64 block, 4×4 in each thread's registers.

@group(0) @binding(1) var<storage, read_write> output: array<f32>;

const BLOCK = 64u;

fn four(first: u32) -> vec4u {
  return first + vec4u(0, 1, 2, 3);
}

fn indexOf(thread: vec2u) -> u32 {
  return thread.y * 16 + thread.x;
}

fn writeFour(first: u32, values: vec4f) {
  output[first] = values.x;
  output[first + 1] = values.y;
  output[first + 2] = values.z;
  output[first + 3] = values.w;
}

// Σ a[i][j]·b[i][j]
fn inner(a: mat4x4f, b: mat4x4f) -> f32 {
  let sums = (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3]);
  return (sums.x + sums.y) + (sums.z + sums.w);
}

// Threads pass vectors on a board of two pages. They are written in turn, so one barrier a round is enough.
// Lines of 16 slots lie LINE apart, which spreads a column of them over the memory banks.
const LINE = 17u;
const PAGE = 16 * LINE;
var<workgroup> board: array<vec4f, 2 * PAGE>;
var<private> page: u32;

// Every thread of the workgroup posts one vector, and may then read any until it posts again.
fn post(slot: u32, value: vec4f) {
  page = PAGE - page;
  board[page + slot] = value;
  workgroupBarrier();
}

fn posted(slot: u32) -> vec4f {
  return board[page + slot];
}

fn sumOfFourLines(slot: u32, part: u32) -> f32 {
  return (board[slot][part] + board[slot + LINE][part]) + (board[slot + 2 * LINE][part] + board[slot + 3 * LINE][part]);
}

fn sumOfLines(index: u32) -> f32 {
  if (index >= BLOCK) { return 0; }
  let slot = page + (index >> 2);
  let part = index & 3;
  return (sumOfFourLines(slot, part) + sumOfFourLines(slot + 4 * LINE, part))
    + (sumOfFourLines(slot + 8 * LINE, part) + sumOfFourLines(slot + 12 * LINE, part));
}

// Given each thread's sums of its four rows, the thread of index k < 64 gets the block's sum of row k.
fn sumAcross(rows: vec4f, thread: vec2u) -> f32 {
  post(thread.x * LINE + thread.y, rows);
  return sumOfLines(indexOf(thread));
}

// The same for columns.
fn sumDown(columns: vec4f, thread: vec2u) -> f32 {
  post(thread.y * LINE + thread.x, columns);
  return sumOfLines(indexOf(thread));
}

var<workgroup> subtotals: array<f32, BLOCK>;

fn fourSubtotals(first: u32) -> vec4f {
  return vec4f(subtotals[first], subtotals[first + 4], subtotals[first + 8], subtotals[first + 12]);
}

// Writes the tree sum of a vector over the workgroup.
fn writeGroupSum(first: u32, value: vec4f, thread: vec2u) {
  let index = indexOf(thread);
  let subtotal = sumDown(value, thread);
  if (index < BLOCK) { subtotals[index] = subtotal; }
  workgroupBarrier();
  if (index >= 4) { return; }
  let sums = (fourSubtotals(index) + fourSubtotals(index + 16)) + (fourSubtotals(index + 32) + fourSubtotals(index + 48));
  output[first + index] = (sums.x + sums.y) + (sums.z + sums.w);
}
