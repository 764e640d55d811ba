export type { TableSource } from "./bytes.js";
export type { TableOptions } from "./options.js";
export { pickColumns, toSample } from "./pick.js";
export { readTable } from "./read.js";
export type { Table, TableColumn } from "./table.js";
export { type CsvCell, toCsv } from "./write.js";
