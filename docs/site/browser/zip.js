// Unpack a wheel with the browser's own inflater, which can work while Python is still starting.

const FOR_COMPILERS = /\.(pxd|pyx|h|a|lib|c|cpp|f|f90)$/;

/** The files in a zip archive, as [name, bytes]. */
function unzip(buffer) {
  const view = new DataView(buffer);
  const short = (at) => view.getUint16(at, true);
  const long = (at) => view.getUint32(at, true);
  let end = buffer.byteLength - 22;
  while (long(end) !== 0x06054b50) end--; // the record that says where the directory is
  const entries = [];
  for (let at = long(end + 16); long(at) === 0x02014b50; ) {
    const name = new TextDecoder().decode(new Uint8Array(buffer, at + 46, short(at + 28)));
    const header = long(at + 42);
    const start = header + 30 + short(header + 26) + short(header + 28);
    const packed = new Uint8Array(buffer, start, long(at + 20));
    const isStored = short(at + 10) === 0;
    if (!name.endsWith("/") && !FOR_COMPILERS.test(name))
      entries.push([name, isStored ? packed.slice() : inflate(packed, long(at + 24))]);
    at += 46 + short(at + 28) + short(at + 30) + short(at + 32);
  }
  return Promise.all(entries.map(async ([name, bytes]) => [name, await bytes]));
}

async function inflate(packed, size) {
  const { readable, writable } = new DecompressionStream("deflate-raw");
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  writer.write(packed);
  writer.close();
  const bytes = new Uint8Array(size);
  for (let filled = 0, part; !(part = await reader.read()).done; filled += part.value.length)
    bytes.set(part.value, filled);
  return bytes;
}

function writeFile(FS, path, bytes) {
  FS.mkdirTree(path.slice(0, path.lastIndexOf("/")));
  FS.writeFile(path, bytes, { canOwn: true });
}
