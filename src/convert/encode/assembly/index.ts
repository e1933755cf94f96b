// Row bytes to the bytes of each format. An instance serves one format, and has a memory of its own.

export { reserveInput } from "./bytes";
export { addField } from "./fields";
export { addParquetRows, endGroup, groupRows, groupWeight, isGroupFull } from "./parquet/groups";
export { addTextRows, escapedCells, takeText, textAddress, textLength, useCsv } from "./text/lines";
