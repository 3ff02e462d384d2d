// Say how far Python has got with starting, or why it failed. JupyterLite alone would only wait.

const note = Object.assign(document.createElement("div"), { id: "tslab-start", role: "status" });
note.style.cssText = `position: fixed; z-index: 1000; bottom: 2.5rem; left: 50%; width: max-content;
  max-width: 85vw; transform: translateX(-50%); padding: 0.6em 1em; border-radius: 6px;
  font: 15px/1.4 system-ui, sans-serif; color: white; overflow-wrap: anywhere`;

let failed = false; // downloads that were under way go on reporting
new BroadcastChannel("tslab-start").onmessage = ({ data }) => {
  if (failed && data.text) return;
  failed = Boolean(data.failed);
  note.textContent = data.text;
  note.style.background = failed ? "#a4320a" : "#1f4e79";
  if (data.text) document.body.append(note);
  else note.remove();
};
