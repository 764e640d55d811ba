// The pair sums below the diagonal, in one pass: Σxy, Σx², Σy², and each matrix's sums by row and by column.
//
// The workgroups form a square, and each covers a square of tile.own.x ≤ 4 blocks a side. A layer of the output holds
// x's row sums, y's, x's column sums, y's, and then the three products and a 0 for each row of workgroups. Workgroup
// (a, b) writes its column sums in layer b and the rest in layer a, so the layers add up to the tile's sums.

// A thread's share of its workgroup's sums.
var<private> products: vec4f;
// For x's rows, y's rows, x's columns and y's columns: the thread's line in each of the blocks along that side.
var<private> lines: mat4x4f;

fn sumBlocks(first: vec2u, end: vec2u, thread: vec2u) {
  for (var down = first.y; ; down++) {
    var rows = mat2x4f();
    for (var across = first.x; ; across++) {
      let block = vec2u(across, down);
      let x = offDiagonal(pairValues(X, block, thread, UNPERMUTED), block, thread, true);
      let y = offDiagonal(pairValues(Y, block, thread, UNPERMUTED), block, thread, true);
      products += vec4f(inner(x, y), inner(x, x), inner(y, y), 0);
      rows += mat2x4f(vec4f(1) * x, vec4f(1) * y);
      let place = vec4f(four(first.x) == vec4u(across));
      lines[2] += place * sumDown(x * vec4f(1), thread);
      lines[3] += place * sumDown(y * vec4f(1), thread);
      if (across + 1 == end.x || isAboveDiagonal(block + vec2u(1, 0))) { break; }
    }
    let place = vec4f(four(first.y) == vec4u(down));
    lines[0] += place * sumAcross(rows[0], thread);
    lines[1] += place * sumAcross(rows[1], thread);
    if (down + 1 == end.y) { break; }
  }
}

@compute @workgroup_size(16, 16)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_id) thread: vec3u,
) {
  let steps = tile.own.x;
  let first = group.xy * steps;
  let end = min(first + steps, (vec2u(tile.width, tile.height) + BLOCK - 1) / BLOCK);
  if (all(first < end) && !isAboveDiagonal(first)) { sumBlocks(first, end, thread.xy); }

  let side = groups.x * steps * BLOCK;
  let layers = group.xy * 4 * (side + groups.x);
  writeGroupSum(layers.x + 4 * (side + group.y), products, thread.xy);
  let index = indexOf(thread.xy);
  for (var k = 0u; k < steps && index < BLOCK; k++) {
    let at = layers + (first.yx + k) * BLOCK + index;
    output[at.x] = lines[0].x;
    output[at.x + side] = lines[1].x;
    output[at.y + 2 * side] = lines[2].x;
    output[at.y + 3 * side] = lines[3].x;
    lines = mat4x4f(lines[0].yzwx, lines[1].yzwx, lines[2].yzwx, lines[3].yzwx);
  }
}
