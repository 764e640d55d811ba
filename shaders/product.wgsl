// The tile of K times its rows of V. A workgroup makes 64 rows by 64 columns of the product, 4×4 in each
// thread. Each block of K goes from registers to the board, a quarter at a time, and no further.
//
// tile.own is (the row of `factor` that meets the tile's first column, the vectors in a row of `factor`,
// the first vector to use, the number to use). The product is written row-major.

@group(0) @binding(5) var<storage> factor: array<vec4f>;

@compute @workgroup_size(16, 16)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) thread: vec3u) {
  // With few vectors, a row of threads divides into teams, which share out K's columns.
  let vectors = min(16, tile.own.w - group.x * 16);
  let teams = 16 / vectors;
  let team = thread.x / vectors;
  let vector = group.x * 16 + thread.x % vectors;
  let line = thread.y * LINE;
  var total = mat4x4f();
  for (var across = 0u; ; across++) {
    var columns = transpose(blockValues(vec2u(across, group.y), thread.xy));
    var sum = mat4x4f();
    for (var quarter = 0u; quarter < 4; quarter++) {
      post(line + thread.x, columns[0]);
      columns = mat4x4f(columns[1], columns[2], columns[3], vec4f());
      for (var t = team; team < teams && t < 16; t += teams) {
        let j = across * BLOCK + t * 4 + quarter;
        if (j >= tile.width) { break; }
        let k = posted(line + t);
        let v = factor[(tile.own.x + j) * tile.own.y + tile.own.z + vector];
        sum += mat4x4f(k.x * v, k.y * v, k.z * v, k.w * v);
      }
    }
    total += sum;
    if ((across + 1) * BLOCK >= tile.width) { break; }
  }
  let top = group.y * BLOCK + thread.y * 4;
  for (var a = 0u; a < 4; a++) {
    post(line + thread.x, total[0]);
    total = mat4x4f(total[1], total[2], total[3], vec4f());
    var sum = vec4f();
    for (var t = thread.x; team == 0 && t < 16; t += vectors) { sum += posted(line + t); }
    if (team == 0 && top + a < tile.height) { writeFour(((top + a) * tile.own.w + vector) * 4, sum); }
  }
}
