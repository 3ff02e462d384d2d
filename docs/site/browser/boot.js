// JupyterLite loads this file in its kernel's worker, in place of pyodide.js. It starts the real
// Pyodide with tslab in it, so that no notebook has to install anything.

const SITE_PACKAGES = "/lib/python3.12/site-packages";
const news = new BroadcastChannel("tslab-start"); // page.js shows these

self.loadPyodide = async ({ indexURL: here }) => {
  try {
    importScripts(`${here}zip.js`, `${here}storage.js`);
    const pyodide = await start(here);
    news.postMessage({ text: "" });
    return pyodide;
  } catch (error) {
    const advice = "Check the connection, and reload the page.";
    news.postMessage({ text: `Python could not start. ${advice} (${error.message})`, failed: true });
    throw error;
  }
};

async function start(here) {
  news.postMessage({ text: "Fetching Python…" });
  const plan = await (await download(`${here}plan.json`, { cache: "no-cache" })).json();
  const indexURL = new URL(plan.pyodide, here).href;
  importScripts(`${indexURL}pyodide.js`); // which replaces self.loadPyodide
  const lock = (await (await download(`${indexURL}pyodide-lock.json`)).json()).packages;

  // Pyodide's own loader would link all of some 200 extension modules, used or not. Unpacked by
  // hand, each is linked when it is first imported. Only the libraries under them need the loader.
  const wheels = plan.wheels.map((name) => indexURL + lock[name].file_name);
  const archives = [...wheels, ...plan.bundles.map((name) => here + name)];
  let arrived = 0;
  const [pyodide, bytecode, ...unpacked] = await Promise.all([
    self.loadPyodide({ indexURL, packages: plan.libraries }),
    readBytecode(here),
    ...archives.map(async (url) => {
      const files = await unzip(await (await download(url)).arrayBuffer());
      news.postMessage({ text: `Fetching Python: ${++arrived} of ${archives.length} packages…` });
      return files;
    }),
  ]);
  news.postMessage({ text: "Starting Python. You can run cells now: they will wait for it." });
  unpacked.forEach((files, i) => write(pyodide.FS, files, stamp(archives[i])));
  for (const name of plan.wheels) pyodide.loadedPackages[name] = "default channel";
  keepBytecode(pyodide.FS, here, bytecode);
  followUploads(pyodide, here);

  const later = Object.entries(plan.bundlesOnDemand).map(([module, name]) => [module, here + name]);
  for (const { imports, file_name } of plan.wheelsOnDemand.map((name) => lock[name]))
    later.push(...imports.map((module) => [module, indexURL + file_name]));
  const onDemand = Object.fromEntries(later.map(([module, url]) => [module, [url, stamp(url)]]));
  // Or a cell that names one of these would get Pyodide's version of it, on top of ours.
  for (const module in plan.bundlesOnDemand)
    pyodide.loadedPackages[module.replaceAll("_", "-")] = "default channel";
  pyodide.pyimport("course_start").start(JSON.stringify(onDemand), BYTECODE);
  return pyodide;
}

async function download(url, options) {
  const response = await fetch(url, options);
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  return response;
}

/** A time for an archive's files. Python trusts bytecode only while its source keeps its time. */
function stamp(url) {
  const hash = [...url].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 1e9, 0);
  return 5e8 + hash;
}

function write(FS, files, seconds) {
  for (const [name, bytes] of files) {
    const path = `${SITE_PACKAGES}/${name}`;
    writeFile(FS, path, bytes);
    FS.utime(path, 1000 * seconds, 1000 * seconds);
  }
}
