import { DuckDBInstance } from "@duckdb/node-api";

let connection;

/** The rows as objects, with lists as arrays, and dates, decimals and 64-bit integers as strings. */
export async function query(sql) {
  if (!connection) {
    const options = { threads: "1", autoinstall_known_extensions: "false" };
    connection = await (await DuckDBInstance.create(":memory:", options)).connect();
    await connection.run("set TimeZone = 'UTC'");
  }
  return (await connection.runAndReadAll(sql)).getRowObjectsJson();
}

/** Each column's name and type. */
export const describeFile = async (path) =>
  (await query(`describe from '${path}'`)).map((column) => `${column.column_name} ${column.column_type}`);
