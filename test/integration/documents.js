import { execFileSync } from "node:child_process";

export const KANJIDIC = "/usr/share/edict/kanjidic2.xml.gz";
export const MIME_TYPES = "/usr/share/mime/packages/freedesktop.org.xml";

export const countByXmllint = (path, xpath) =>
  Number(execFileSync("xmllint", ["--xpath", `string(count(${xpath}))`, path]));
