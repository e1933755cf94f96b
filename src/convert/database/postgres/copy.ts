// COPY FROM STDIN, pipelined: https://www.postgresql.org/docs/current/protocol-flow.html#PROTOCOL-COPY
//
// The statements for all tables and their data are sent at once, without waiting for the server to ask. So the server
// works through a whole batch while this thread parses the next. After an error it discards the rest of the data.

import type { Insertion } from "../connection.js";
import { columnList } from "../ddl.js";
import type { Client } from "./driver.js";

/** What stands before a message's data: its type, and a length that counts itself. */
function messageHeader(type: "d" | "c", dataLength: number): Buffer {
  const header = Buffer.allocUnsafe(5);
  header.write(type);
  header.writeInt32BE(dataLength + 4, 1);
  return header;
}

/** The blocks must stay as they are until it settles. */
export function copy(client: Client, insertions: readonly Insertion[]): Promise<void> {
  return new Promise((resolve, reject) => {
    client.query({
      submit(wire) {
        const { stream } = wire;
        stream.cork();
        wire.query(insertions.map(({ target, table }) => `COPY ${target} (${columnList(table)}) FROM STDIN`).join(";"));
        for (const { blocks } of insertions) {
          stream.write(
            messageHeader(
              "d",
              blocks.reduce((length, block) => length + block.length, 0),
            ),
          );
          for (const block of blocks) stream.write(block);
          stream.write(messageHeader("c", 0));
        }
        stream.uncork();
      },
      handleCopyInResponse() {},
      handleCommandComplete() {},
      handleReadyForQuery: () => resolve(),
      handleError: reject,
    });
  });
}
