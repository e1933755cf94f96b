// The format that an output's name asks for.

import { badOption } from "../util/errors.js";
import { hinted, theOption } from "../util/hints.js";

const WRITTEN = ["csv", "tsv", "xml", "parquet"] as const;

/** NDJSON under such a name would only fail in its reader. `encoderFor` refuses .zip, .bz2, .xz and .zst for any file. */
const NOT_WRITTEN = [
  "xls xlsx xlsm xlsb ods numbers doc docx odt pdf rtf htm html xhtml",
  "avro orc arrow arrows feather ipc pq parq h5 hdf5 pkl pickle rds dta sav sas7bdat",
  "sqlite sqlite3 db duckdb mdb accdb dbf sql",
  "yaml yml toml bson cbor msgpack geojson gpkg shp psv tab",
  "7z rar tar tgz tbz2 txz lzma lz lz4 lzo zstd br snappy sz",
].flatMap((line) => line.split(" "));

/** Looks past a `.gz`. A suffix that names no format means NDJSON. */
export function formatBySuffix(path = ""): (typeof WRITTEN)[number] | "ndjson" {
  const suffix = /\.(\w+?)(\.gz)?$/i.exec(path)?.[1].toLowerCase() ?? "";
  if (NOT_WRITTEN.includes(suffix))
    throw badOption(
      hinted`The output's suffix .${suffix} names a format that cannot be written. Use .ndjson, .csv, .tsv or .parquet, or keep the name and give ${theOption("format")}`,
    );
  return WRITTEN.find((format) => format === suffix) ?? "ndjson";
}
