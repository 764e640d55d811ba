// The pair function, which the host puts between block.wgsl and an operation's shader.
//
// The rows' coordinates pass over the board eight words at a time, so any width fits. The hot loops test at their
// foot and index no vector by a variable: SwiftShader runs a loop's body once more to leave by its head, and an
// indexed vector may be put in memory.

// The numbering of BASES and PROFILES in src/kernels/pair-matrix.ts, which also gives the formulas.
const EUCLIDEAN = 0u;
const MANHATTAN = 1u;
const CHEBYSHEV = 2u;
const DOT = 3u;
const STORED = 4u;

const IDENTITY = 0u;
const ROOT = 1u;
const POWER = 2u;
const GAUSSIAN = 3u;
const LAPLACE = 4u;
const MATERN3 = 5u;
const MATERN5 = 6u;
const MULTIQUADRIC = 7u;
const POLYNOMIAL = 8u;
const INVERSE_POWER = 10u;

// An operation has up to two matrices, its sides. With SPLIT each coordinate is the sum of two
// singles. With LOWERED an exponential kernel is made less 1, which keeps its digits when it is near 1.
const X = 0u;
const Y = 1u;
override X_BASE: u32;
override X_PROFILE: u32;
override X_SPLIT: bool;
override X_LOWERED: bool;
override Y_BASE: u32;
override Y_PROFILE: u32;
override Y_SPLIT: bool;
override Y_LOWERED: bool;

// Where a side's buffer holds the tile's rows. A point is its coordinates, their low parts, its offset.
struct Window {
  top: u32,
  left: u32,
  stride: u32,
  columns: u32,
  power: f32,
  shift: f32,
  unused: vec2u,
}

struct Tile {
  x: Window,
  y: Window,
  top: u32,
  left: u32,
  height: u32,
  width: u32,
  // Four numbers whose meaning is the operation's own.
  own: vec4u,
}

@group(0) @binding(0) var<uniform> tile: Tile;
@group(0) @binding(2) var<storage> xData: array<f32>;
@group(0) @binding(3) var<storage> yData: array<f32>;
@group(0) @binding(4) var<storage> orders: array<u32>;

// In place of a position in `orders`: the rows as they stand.
const UNPERMUTED = 0xffffffffu;
// The slots from one word of a block's 128 points to the next: 32, and one to spread them over the memory banks.
const WORD = 33u;

fn windowOf(side: u32) -> Window {
  if (side == X) { return tile.x; }
  return tile.y;
}

fn read(side: u32, at: vec4u) -> vec4f {
  if (side == X) { return vec4f(xData[at.x], xData[at.y], xData[at.z], xData[at.w]); }
  return vec4f(yData[at.x], yData[at.y], yData[at.z], yData[at.w]);
}

// The buffer rows of four consecutive positions among `count`; those past the end repeat the last.
fn rowsAt(start: u32, first: u32, count: u32, order: u32) -> vec4u {
  let rows = start + min(four(first), vec4u(count - 1));
  if (order == UNPERMUTED) { return rows; }
  let at = order + rows;
  return vec4u(orders[at.x], orders[at.y], orders[at.z], orders[at.w]);
}

fn extend(base: u32, split: bool, sum: vec4f, a: f32, aLow: f32, b: vec4f, bLow: vec4f) -> vec4f {
  if (base == DOT) { return sum + a * b; }
  var difference = a - b;
  if (split) { difference += aLow - bLow; }
  if (base == MANHATTAN) { return sum + abs(difference); }
  if (base == CHEBYSHEV) { return max(sum, abs(difference)); }
  return sum + difference * difference;
}

fn decay(t: vec4f, lowered: bool) -> vec4f {
  let value = exp(-min(t, vec4f(87)));
  if (!lowered) { return value; }
  let s = min(t, vec4f(0.25));
  let series = s * (-1 + s * (1. / 2 - s * (1. / 6 - s * (1. / 24 - s * (1. / 120 - s * (1. / 720))))));
  return select(value - 1, series, t < vec4f(0.25));
}

// WGSL's sqrt and pow promise nothing at 0.
fn root(u: vec4f) -> vec4f {
  return u * inverseSqrt(max(u, vec4f(1e-36)));
}

fn shape(side: u32, sum: vec4f) -> vec4f {
  let base = select(Y_BASE, X_BASE, side == X);
  let profile = select(Y_PROFILE, X_PROFILE, side == X);
  let lowered = select(Y_LOWERED, X_LOWERED, side == X);
  let power = windowOf(side).power;
  let u = select(sum, sum * sum, base == MANHATTAN || base == CHEBYSHEV);
  switch (profile) {
    case IDENTITY: { return u; }
    case ROOT: { return root(u); }
    case POWER: { return select(vec4f(0), pow(max(u, vec4f(1e-36)), vec4f(power)), u > vec4f(0)); }
    case GAUSSIAN: { return decay(u, lowered); }
    case LAPLACE: { return decay(root(u), lowered); }
    case MATERN3: { return (1 + min(root(u), vec4f(87))) * decay(root(u), false); }
    case MATERN5: {
      let s = min(root(u), vec4f(87));
      return (1 + s + s * s / 3) * decay(s, false);
    }
    case MULTIQUADRIC: { return pow(1 + u, vec4f(-power)); }
    case INVERSE_POWER: { return pow(1 + root(u), vec4f(-power)); }
    case POLYNOMIAL: {
      var product = vec4f(1);
      for (var k = 0u; k < u32(power); k++) { product *= u + windowOf(side).shift; }
      return product;
    }
    default: { return select(vec4f(0), vec4f(1), u == vec4f(0)); }
  }
}

fn storedValues(side: u32, corner: vec2u, order: u32) -> mat4x4f {
  let window = windowOf(side);
  let rows = rowsAt(window.top, corner.y, tile.height, order) * window.stride;
  let columns = rowsAt(window.left, corner.x, tile.width, order);
  return mat4x4f(
    read(side, rows.x + columns), read(side, rows.y + columns),
    read(side, rows.z + columns), read(side, rows.w + columns),
  );
}

// This thread's values in the tile's block (block.x across, block.y down); m[a][b] is row a, column b.
// Every thread of the workgroup must call it.
fn pairValues(side: u32, block: vec2u, thread: vec2u, order: u32) -> mat4x4f {
  let base = select(Y_BASE, X_BASE, side == X);
  if (base == STORED) { return storedValues(side, block * BLOCK + thread * 4, order); }
  let split = select(Y_SPLIT, X_SPLIT, side == X);
  let window = windowOf(side);

  // Each thread fetches one word of four points, and neighbours fetch neighbouring words. A round brings eight
  // coordinates, or four and their low parts. The offset comes as the coordinate after the last.
  let index = indexOf(thread);
  let word = index & 7;
  let across = index >= 128;
  let points = window.stride * rowsAt(
    select(window.top, window.left, across),
    select(block.y, block.x, across) * BLOCK + ((index >> 3) & 15) * 4,
    select(tile.height, tile.width, across),
    order,
  );
  let chunk = select(8u, 4u, split);
  let place = select(word, window.columns + word - chunk, word >= chunk);
  let slots = vec2u(thread.y, 16 + thread.x);

  var total = mat4x4f();
  for (var first = 0u; ; first += chunk) {
    post(word * WORD + (index >> 3), read(side, points + min(first + place, window.stride - 1)));
    // Each chunk is summed apart, to keep the runs of additions short.
    var sum = mat4x4f();
    if (base == CHEBYSHEV) { sum = total; }
    for (var c = 0u; c < min(chunk, window.columns - first); c++) {
      let at = c * WORD + slots;
      let a = posted(at.x);
      let b = posted(at.y);
      var aLow = vec4f();
      var bLow = vec4f();
      if (split) {
        aLow = posted(at.x + 4 * WORD);
        bLow = posted(at.y + 4 * WORD);
      }
      sum = mat4x4f(
        extend(base, split, sum[0], a.x, aLow.x, b, bLow), extend(base, split, sum[1], a.y, aLow.y, b, bLow),
        extend(base, split, sum[2], a.z, aLow.z, b, bLow), extend(base, split, sum[3], a.w, aLow.w, b, bLow),
      );
    }
    if (base == CHEBYSHEV) { total = sum; } else { total += sum; }
    if (first + chunk > window.columns) { break; }
  }

  // Reads stop at a point's last word, so that of the last round is always the offset.
  let own = posted(7 * WORD + slots.x);
  let other = posted(7 * WORD + slots.y);
  return mat4x4f(
    shape(side, total[0]) - own.x - other, shape(side, total[1]) - own.y - other,
    shape(side, total[2]) - own.z - other, shape(side, total[3]) - own.w - other,
  );
}

// The first matrix as it stands.
fn blockValues(block: vec2u, thread: vec2u) -> mat4x4f {
  return pairValues(X, block, thread, UNPERMUTED);
}

fn rowOffDiagonal(values: vec4f, row: u32, firstColumn: u32, lowerOnly: bool) -> vec4f {
  let i = vec4u(tile.top + row);
  let j = four(tile.left + firstColumn);
  let inside = four(firstColumn) < vec4u(select(0, tile.width, row < tile.height));
  return select(vec4f(), values, inside & select(j != i, j < i, lowerOnly));
}

// Zeroes a thread's values outside the tile, on the matrix's diagonal and, if asked, above it.
fn offDiagonal(values: mat4x4f, block: vec2u, thread: vec2u, lowerOnly: bool) -> mat4x4f {
  let corner = block * BLOCK + thread * 4;
  return mat4x4f(
    rowOffDiagonal(values[0], corner.y, corner.x, lowerOnly), rowOffDiagonal(values[1], corner.y + 1, corner.x, lowerOnly),
    rowOffDiagonal(values[2], corner.y + 2, corner.x, lowerOnly), rowOffDiagonal(values[3], corner.y + 3, corner.x, lowerOnly),
  );
}

fn isAboveDiagonal(block: vec2u) -> bool {
  return tile.left + block.x * BLOCK >= tile.top + (block.y + 1) * BLOCK;
}
