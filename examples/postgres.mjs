// Loads a feed of products into PostgreSQL, and keeps the records that it refuses in a table beside them.
// Each batch is stored with its checkpoint in one transaction, so a run that is killed can simply be started again.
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
    CREATE TABLE IF NOT EXISTS refused (line bigint, reason text NOT NULL, xml text NOT NULL);
    CREATE TABLE IF NOT EXISTS loads (feed text PRIMARY KEY, checkpoint jsonb NOT NULL)`);
  // A run that was killed may still be committing. This waits until its connection is gone.
  await db.query("SELECT pg_advisory_lock(hashtext($1))", [feed]);
  const { rows } = await db.query("SELECT checkpoint FROM loads WHERE feed = $1", [feed]);

  const refused = [];
  const onInvalid = (error, node) => refused.push({ line: error.line, reason: error.reason, xml: node.toXml() });
  const products = stream(feed, Product, { from: rows[0]?.checkpoint, onInvalid });

  async function store(batch) {
    await db.query("BEGIN");
    await db.query("INSERT INTO products SELECT * FROM json_populate_recordset(NULL::products, $1)", [
      JSON.stringify(batch),
    ]);
    await db.query("INSERT INTO refused SELECT * FROM json_populate_recordset(NULL::refused, $1)", [
      JSON.stringify(refused.splice(0)),
    ]);
    await db.query("INSERT INTO loads VALUES ($1, $2) ON CONFLICT (feed) DO UPDATE SET checkpoint = $2", [
      feed,
      products.checkpoint(),
    ]);
    await db.query("COMMIT");
  }
  for await (const batch of products.batches(500)) await store(batch);
  // For records that were refused after the last batch.
  await store([]);
} finally {
  await db.end();
}
