// Loads a feed of products into PostgreSQL, and keeps the records that it refuses in a table beside them.
//   DATABASE_URL=postgres://… node examples/postgres.mjs products.xml.gz
import pg from "pg";
import { decimal, integer, many, mapping, one, optional, stream } from "xml-node-stream";

const Product = mapping("product", {
  id: one("@id", integer),
  name: one("name"),
  price: optional("price", decimal),
  tags: many("tags/tag"),
});

const feed = process.argv[2];
const db = new pg.Client({ connectionString: process.env.DATABASE_URL });
await db.connect();
try {
  await db.query(`
    CREATE TABLE IF NOT EXISTS products (id bigint NOT NULL, name text NOT NULL, price numeric, tags text[] NOT NULL);
    CREATE TABLE IF NOT EXISTS refused (line bigint, reason text NOT NULL, xml text NOT NULL)`);

  const onInvalid = (error, node) =>
    db.query("INSERT INTO refused VALUES ($1, $2, $3)", [error.line, error.reason, node.toXml()]);
  for await (const batch of stream(feed, Product, { onInvalid }).batches(500)) {
    await db.query("INSERT INTO products SELECT * FROM json_populate_recordset(NULL::products, $1)", [
      JSON.stringify(batch),
    ]);
  }
} finally {
  await db.end();
}
