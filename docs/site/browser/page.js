// What JupyterLite's page gains: a reload keeps the notebook open, Python's start is reported,
// and an upload keeps its bytes. It needs storage.js.

// JupyterLite drops ?path= from the address once it has opened the notebook.
const address = new URL(location.href);
const asked = address.searchParams.get("path") ?? sessionStorage.getItem(address.pathname);
if (asked) {
  address.searchParams.set("path", asked);
  history.replaceState(null, "", address);
}
addEventListener("pagehide", () => {
  const shown = window.jupyterapp?.shell.currentWidget;
  sessionStorage.setItem(address.pathname, (shown ? shown.context?.path : asked) ?? "");
});

// Say how far Python has got, or why it failed. JupyterLite alone would only wait.
const note = Object.assign(document.createElement("div"), { id: "tslab-start", role: "status" });
note.style.cssText = `position: fixed; z-index: 1000; bottom: 2.5rem; left: 50%; width: max-content;
  max-width: 85vw; transform: translateX(-50%); padding: 0.6em 1em; border-radius: 6px;
  font: 15px/1.4 system-ui, sans-serif; color: white; overflow-wrap: anywhere`;

let failed = false; // downloads that were under way go on reporting
new BroadcastChannel("tslab-start").onmessage = ({ data }) => {
  const hasKernel = window.jupyterapp?.serviceManager.kernels.running().next().value;
  if (data.text && (failed || !(hasKernel || data.failed))) return; // or it is another tab's news
  failed = Boolean(data.failed);
  note.textContent = data.text;
  note.style.background = failed ? "#a4320a" : "#1f4e79";
  if (data.text) document.body.append(note);
  else note.remove();
};

// JupyterLite decodes an uploaded CSV file as UTF-8, which ruins one from Excel on Windows.
// Such a file is stored again as its own bytes, for read_series to decode.
function keepBytes(contents) {
  const [save, uploads] = [contents.save.bind(contents), new Map()];
  const database = `JupyterLite Storage - ${new URL("..", location.href).pathname}`;
  contents.save = async (path, options = {}) => {
    const saved = await save(path, options);
    const { format, content, chunk } = options;
    if (format !== "base64" || !content) return saved;
    const whole = (chunk > 1 || chunk === -1 ? uploads.get(path) : "") + atob(content);
    if (chunk > 0) return uploads.set(path, whole), saved;
    uploads.delete(path);
    if (saved.format === "text" && saved.content.includes("\ufffd")) {
      const file = { ...saved, format, content: btoa(whole), size: whole.length };
      await withFiles(database, "readwrite", (store) => outcome(store.put(file, saved.path)));
    }
    return saved;
  };
}

const waiting = setInterval(() => {
  if (!window.jupyterapp) return;
  clearInterval(waiting);
  keepBytes(jupyterapp.serviceManager.contents);
}, 100);
