// A block that was copied with its header line goes to the columns that the headers name, whatever their order.
import * as columns from "./columns.js";

const plain = (text) => text.toLowerCase().replace(/[\s_]+/g, " ").trim();

/** Null if the first line is no header line. Otherwise the column of each header, and the headers that name none. */
export function readHeaders(block) {
  const named = new Map();
  for (const column of columns.all().reverse()) {
    for (const name of [column.label, column.heading, column.kind === "score" && column.id]) if (name) named.set(plain(name), column);
  }
  const [headers] = block;
  const target = headers.map((header) => named.get(plain(header)));
  // One letter, such as "S", is too little to tell a header from a row's text.
  const isHeader = block.length > 1 && target.filter(Boolean).length >= Math.max(2, headers.length / 2) && headers.some((header, place) => target[place] && header.length > 1);
  if (!isHeader) return null;
  return { target, unknown: headers.filter((_header, place) => !target[place] || target.indexOf(target[place]) < place) };
}
