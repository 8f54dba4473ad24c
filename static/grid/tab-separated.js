// The text that spreadsheets put on the clipboard: tabs between cells, and quotes round a cell with a line break.

export function parse(text) {
  const QUOTED = /"((?:[^"]+(?![^"])|"")*)"(?=\t|\n|$)/y;
  const PLAIN = /[^\t\n]*/y;
  text = text.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  const block = [[]];
  for (let at = 0; ; at += 1) {
    QUOTED.lastIndex = PLAIN.lastIndex = at;
    const quoted = QUOTED.exec(text);
    // Excel quotes only the cells that need it, so the quotes of a cell that does not are part of its text.
    const isEscaped = quoted && /[\t\n"]/.test(quoted[1]);
    const [raw] = isEscaped ? quoted : PLAIN.exec(text);
    block.at(-1).push(isEscaped ? quoted[1].replaceAll('""', '"') : raw);
    at += raw.length;
    if (at >= text.length) return block;
    if (text[at] === "\n") block.push([]);
  }
}

export function format(block) {
  const cell = (text) => (/[\t\n]|^"/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return block.map((line) => line.map(cell).join("\t")).join("\n") + (block.length > 1 ? "\n" : "");
}
