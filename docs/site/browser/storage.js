// What the kernel takes from the browser's own storage: bytecode, and the student's files.

const BYTECODE = "/bytecode";

const outcome = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/** Call `work` with the store "files" of a database. */
async function withFiles(name, mode, work) {
  const opening = indexedDB.open(name);
  opening.onupgradeneeded = () => opening.result.createObjectStore("files");
  const database = await outcome(opening);
  try {
    return await work(database.transaction("files", mode).objectStore("files"));
  } finally {
    database.close();
  }
}

/** What earlier kernels compiled. Compiling is half the time of an import. */
function readBytecode(here) {
  const read = (store) => outcome(store.getAll());
  return withFiles(`tslab bytecode - ${here}`, "readonly", read).catch(() => []); // it is optional
}

/** Give Python the earlier bytecode, and from now on save what it adds. */
function keepBytecode(FS, here, earlier) {
  for (const { path, bytes } of earlier) {
    writeFile(FS, path, bytes);
    FS.utime(path, 0, 0);
  }
  const isNew = (path) => FS.stat(path).mtime.getTime() > 0;
  const below = (path) =>
    FS.isDir(FS.stat(path).mode)
      ? FS.readdir(path).flatMap((name) => (/^\.+$/.test(name) ? [] : below(`${path}/${name}`)))
      : [path];
  FS.mkdirTree(BYTECODE + SITE_PACKAGES);
  setInterval(() => {
    const added = below(BYTECODE + SITE_PACKAGES).filter(isNew);
    if (!added.length) return;
    for (const path of added) FS.utime(path, 0, 0);
    const save = (store) => added.map((path) => store.put({ path, bytes: FS.readFile(path) }, path));
    withFiles(`tslab bytecode - ${here}`, "readwrite", save).catch(console.warn);
  }, 3000);
}

/**
 * JupyterLite shows Python the student's files through a service worker, which a browser allows
 * only on https or localhost. Elsewhere, as on a classroom's own network, copy them before each cell.
 */
function followUploads(pyodide, here) {
  const { FS, loadPackagesFromImports: beforeCell } = pyodide;
  const [home, copied] = [FS.cwd(), new Map()];
  const database = `JupyterLite Storage - ${new URL("..", here).pathname}`;
  pyodide.loadPackagesFromImports = async (...options) => {
    if (!FS.analyzePath("/drive").exists)
      for (const file of await withFiles(database, "readonly", (store) => outcome(store.getAll())))
        if (file.type === "file" && copied.get(file.path) !== file.last_modified) {
          writeFile(FS, `${home}/${file.path}`, bytesOf(file));
          copied.set(file.path, file.last_modified);
        }
    return beforeCell(...options);
  };
}

function bytesOf({ format, content }) {
  if (format === "base64") return Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
  return new TextEncoder().encode(format === "json" ? JSON.stringify(content) : content);
}
