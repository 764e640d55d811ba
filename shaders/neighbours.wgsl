// The nearest rows within a tile. A workgroup takes 64 rows and four candidates, with a thread for each pair of
// them. Blocks of the set's squared distances reach the threads through workgroup memory, a quarter at a time.
//
// tile.own is (the length of a list, the number of graphs, the rows in a column of `candidates`, unused).
// Each row and graph gets a list of (squared distance, column of the tile), rising; −1 marks an empty place.

@group(0) @binding(5) var<storage> candidates: array<f32>;

// 1 if candidates join the set, −1 if they leave it, and 0 if there are none.
override SIGN: f32;

const FAR = 1e30;

@compute @workgroup_size(16, 16)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) thread: vec3u) {
  let index = indexOf(thread.xy);
  let place = index % BLOCK;
  let row = group.y * BLOCK + place;
  let graph = group.x * 4 + index / BLOCK;
  let wanted = row < tile.height && graph < tile.own.y;
  let column = select(0u, graph * tile.own.z, wanted);
  let own = candidates[select(0u, column + tile.top + row, wanted && SIGN != 0)];
  let last = tile.own.x - 1;
  var nearest: array<vec2f, 64>;
  for (var k = 0u; k <= last; k++) { nearest[k] = vec2f(FAR, -1); }
  var worst = f32(FAR);

  for (var across = 0u; across * BLOCK < tile.width; across++) {
    var columns = transpose(blockValues(vec2u(across, group.y), thread.xy));
    for (var quarter = 0u; quarter < 4; quarter++) {
      post(thread.y * LINE + thread.x, columns[0]);
      columns = mat4x4f(columns[1], columns[2], columns[3], vec4f());
      for (var t = 0u; wanted && t < 16; t++) {
        let j = across * BLOCK + t * 4 + quarter;
        if (j >= tile.width) { break; }
        var distance = board[page + place / 4 * LINE + t][place % 4];
        if (SIGN != 0) {
          let difference = own - candidates[column + tile.left + j];
          distance = abs(distance + SIGN * difference * difference);
        }
        if (distance >= worst || tile.left + j == tile.top + row) { continue; }
        var k = last;
        for (; k > 0 && nearest[k - 1].x > distance; k--) { nearest[k] = nearest[k - 1]; }
        nearest[k] = vec2f(distance, f32(j));
        worst = nearest[last].x;
      }
    }
  }
  let list = (row * tile.own.y + graph) * tile.own.x;
  for (var k = 0u; wanted && k <= last; k++) {
    output[2 * (list + k)] = nearest[k].x;
    output[2 * (list + k) + 1] = nearest[k].y;
  }
}
