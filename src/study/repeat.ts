/** `make(0)`, …, `make(count − 1)`. Designs make a list for each row, and `Array.from` is slow to start. */
export function repeat<Item>(count: number, make: (index: number) => Item): Item[] {
  const items: Item[] = [];
  for (let index = 0; index < count; index++) items.push(make(index));
  return items;
}
