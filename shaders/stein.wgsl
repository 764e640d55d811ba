// The Stein kernel as a pair function, which the host puts between block.wgsl and product.wgsl.
// src/kernels/stein.ts gives the formula.
//
// A buffer holds points in groups of four. For each coordinate a group has three vectors: the coordinate, what
// single precision left of it, and the score.

override GAUSSIAN: bool;

struct Tile {
  // product.wgsl's own numbers.
  own: vec4u,
  height: u32,
  width: u32,
  columns: u32,
  // Row i keeps its columns below i + reach.
  reach: u32,
  power: f32,
}

@group(0) @binding(0) var<uniform> tile: Tile;
@group(0) @binding(2) var<storage> rowData: array<vec4f>;
@group(0) @binding(3) var<storage> columnData: array<vec4f>;

// ln(1 + u). WGSL's log has an absolute error near 1, which a large exponent would magnify.
fn logOnePlus(u: vec4f) -> vec4f {
  let s = u / (2 + u);
  let z = s * s;
  let series = 1 + z * (1. / 3 + z * (1. / 5 + z * (1. / 7 + z * (1. / 9 + z * (1. / 11 + z / 13)))));
  return select(log(1 + u), 2 * s * series, u < vec4f(1));
}

fn stein(u: vec4f, cross: vec4f, scores: vec4f) -> vec4f {
  let d = f32(tile.columns);
  if (GAUSSIAN) { return select(exp(-min(u / 2, vec4f(80))) * (scores + cross + d - u), vec4f(), u > vec4f(160)); }
  let r = 1 / (1 + u);
  let value = exp(-min(tile.power * logOnePlus(u), vec4f(80)));
  return value * (scores + 2 * tile.power * r * (cross + d - (2 * tile.power + 2) * r * u));
}

// This thread's values in the tile's block; m[a][b] is row a, column b.
fn blockValues(block: vec2u, thread: vec2u) -> mat4x4f {
  let corner = block * BLOCK + thread * 4;
  let starts = min(corner, vec2u(tile.width, tile.height) - 1) / 4 * 3 * tile.columns;
  var squares = mat4x4f();
  var crosses = mat4x4f();
  var scores = mat4x4f();
  for (var c = 0u; c < 3 * tile.columns; c += 3) {
    let x = rowData[starts.y + c];
    let xLow = rowData[starts.y + c + 1];
    let s = rowData[starts.y + c + 2];
    let y = columnData[starts.x + c];
    let yLow = columnData[starts.x + c + 1];
    let t = columnData[starts.x + c + 2];
    let d = mat4x4f(x.x - y, x.y - y, x.z - y, x.w - y) + mat4x4f(xLow.x - yLow, xLow.y - yLow, xLow.z - yLow, xLow.w - yLow);
    squares += mat4x4f(d[0] * d[0], d[1] * d[1], d[2] * d[2], d[3] * d[3]);
    crosses += mat4x4f(d[0] * (s.x - t), d[1] * (s.y - t), d[2] * (s.z - t), d[3] * (s.w - t));
    scores += mat4x4f(s.x * t, s.y * t, s.z * t, s.w * t);
  }
  let j = four(corner.x);
  let end = vec4u(corner.y + tile.reach);
  return mat4x4f(
    select(vec4f(), stein(squares[0], crosses[0], scores[0]), j < end),
    select(vec4f(), stein(squares[1], crosses[1], scores[1]), j < end + 1),
    select(vec4f(), stein(squares[2], crosses[2], scores[2]), j < end + 2),
    select(vec4f(), stein(squares[3], crosses[3], scores[3]), j < end + 3),
  );
}
