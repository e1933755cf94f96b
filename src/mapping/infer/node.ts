// What inference needs of Node.

export { rereading } from "./spool.js";
