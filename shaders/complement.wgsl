// One row's distance sums for one column against all the others, over a span of rows. With a the column's distance
// and b that of the other columns less `typical`, a thread writes Σa, Σb, Σab, Σa² and Σb². Neighbouring threads
// take neighbouring columns.

struct Tile {
  height: u32,
  width: u32,
  columns: u32,
  typical: f32,
}

@group(0) @binding(0) var<uniform> tile: Tile;
@group(0) @binding(1) var<storage, read_write> output: array<f32>;
// The tile's rows of the sample and those that they are paired with, then their squared distances over all columns.
@group(0) @binding(2) var<storage> own: array<f32>;
@group(0) @binding(3) var<storage> others: array<f32>;
@group(0) @binding(4) var<storage> squares: array<f32>;

const RUN = 32u;

@compute @workgroup_size(32, 4)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= tile.columns || id.y >= tile.height) { return; }
  let cell = id.y * tile.columns + id.x;
  let value = own[cell];
  var distances = vec2f();
  var products = vec3f();
  for (var start = 0u; start < tile.width; start += RUN) {
    var runDistances = vec2f();
    var runProducts = vec3f();
    for (var j = start; j < min(start + RUN, tile.width); j++) {
      let a = abs(value - others[j * tile.columns + id.x]);
      // WGSL's sqrt promises nothing at 0.
      let b = sqrt(max(squares[id.y * tile.width + j] - a * a, 1e-30)) - tile.typical;
      runDistances += vec2f(a, b);
      runProducts += vec3f(a * b, a * a, b * b);
    }
    distances += runDistances;
    products += runProducts;
  }
  for (var k = 0u; k < 2; k++) { output[5 * cell + k] = distances[k]; }
  for (var k = 0u; k < 3; k++) { output[5 * cell + 2 + k] = products[k]; }
}
