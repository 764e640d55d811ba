// The products of up to 64 one-column matrices with up to 64 others, below the diagonal. A workgroup covers
// STRIP rows of the tile. It makes every matrix's values at 16 pairs of rows, and then each thread adds up 4×4
// products of them.
//
// Each side's buffer holds one window after another, of three numbers a row. tile.own is (the matrices in xData,
// those in yData). A workgroup writes one row for each of y's matrices, with x's padded to a multiple of four.

const STRIP = 8u;

// Indexed by [pair of rows][group of four matrices].
var<workgroup> xValues: array<vec4f, 256>;
var<workgroup> yValues: array<vec4f, 256>;

// Four matrices' values at row i and column j of the tile.
fn valuesOfFour(side: u32, first: u32, count: u32, i: u32, j: u32) -> vec4f {
  let windows = min(four(first), vec4u(count - 1)) * 3 * (tile.height + tile.width);
  let a = windows + 3 * i;
  let b = windows + 3 * (tile.height + j);
  let difference = (read(side, a) - read(side, b)) + (read(side, a + 1) - read(side, b + 1));
  return shape(X, difference * difference) - read(side, a + 2) - read(side, b + 2);
}

@compute @workgroup_size(16, 16)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) thread: vec3u) {
  let first = thread.xy * 4;
  let wanted = all(first < tile.own.xy);
  var total = mat4x4f();
  for (var i = group.x * STRIP; i < min((group.x + 1) * STRIP, tile.height); i++) {
    let end = min(tile.width, tile.top + i - tile.left);
    var row = mat4x4f();
    for (var start = 0u; start < end; start += 16) {
      let j = start + thread.y;
      workgroupBarrier();
      if (j < end && first.x < tile.own.x) { xValues[indexOf(thread.xy)] = valuesOfFour(X, first.x, tile.own.x, i, j); }
      if (j < end && first.x < tile.own.y) { yValues[indexOf(thread.xy)] = valuesOfFour(Y, first.x, tile.own.y, i, j); }
      workgroupBarrier();
      var sum = mat4x4f();
      for (var k = 0u; wanted && k < min(16, end - start); k++) {
        let x = xValues[k * 16 + thread.x];
        let y = yValues[k * 16 + thread.y];
        sum += mat4x4f(y.x * x, y.y * x, y.z * x, y.w * x);
      }
      row += sum;
    }
    total += row;
  }
  let width = (tile.own.x + 3) / 4 * 4;
  for (var b = 0u; wanted && b < 4 && first.y + b < tile.own.y; b++) {
    writeFour((group.x * tile.own.y + first.y + b) * width + first.x, total[b]);
  }
}
