// Σ (Π K[i][j] − centre) below the diagonal, for several resamples of several matrices. One workgroup a block.
// Matrices of one formula are stacked in one side's buffer, and `orders` picks each one's rows from its stack.
//
// tile.own is (where the first resample starts in `orders`, the rows of a matrix, the number of resamples, the
// matrices in x plus 65,536 times those in y). The centre's bits are orders[0]. Each workgroup writes one sum a
// resample, padded to a multiple of four.

fn times(a: mat4x4f, b: mat4x4f) -> mat4x4f {
  return mat4x4f(a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]);
}

@compute @workgroup_size(16, 16)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_id) thread: vec3u,
) {
  let count = tile.own.z;
  let inX = tile.own.w % 65536;
  let matrices = inX + tile.own.w / 65536;
  let start = (group.y * groups.x + group.x) * ((count + 3) / 4 * 4);
  let ones = mat4x4f(vec4f(1), vec4f(1), vec4f(1), vec4f(1));
  let wanted = offDiagonal(ones, group.xy, thread.xy, true);
  for (var first = 0u; first < count; first += 4) {
    var sums = vec4f();
    for (var k = first; k < min(first + 4, count) && !isAboveDiagonal(group.xy); k++) {
      let picks = tile.own.x + k * matrices * tile.own.y;
      var product = ones;
      for (var m = 0u; m < inX; m++) {
        product = times(product, pairValues(X, group.xy, thread.xy, picks + m * tile.own.y));
      }
      for (var m = inX; m < matrices; m++) {
        product = times(product, pairValues(Y, group.xy, thread.xy, picks + m * tile.own.y));
      }
      let sum = inner(wanted, product - bitcast<f32>(orders[0]) * ones);
      sums = select(sums, vec4f(sum), four(first) == vec4u(k));
    }
    writeGroupSum(start + first, sums, thread.xy);
  }
}
