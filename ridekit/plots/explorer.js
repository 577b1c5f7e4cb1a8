// An explorer's side in the browser: its controls, and a Viewer that is fetched from the kernel once for the whole page.
//
// anywidget gives a module 2 s to load, and after that drops every message to it. So this file stays small, and the
// messages go to a plain widget, the mailbox, which has no such limit.

const add = (parent, tag, properties = {}) => parent.appendChild(Object.assign(document.createElement(tag), properties));

function loadViewer(script) {
  const address = URL.createObjectURL(new Blob([script, "\nexport default Viewer;"], { type: "text/javascript" }));
  return import(address).then((module) => module.default);
}

function addControl(bar, { name, labels, chosen, slides }, send) {
  const label = add(bar, "label", { textContent: `${name.replaceAll("_", " ")} ` });
  const input = add(label, slides ? "input" : "select", { name });
  if (slides) Object.assign(input, { type: "range", max: labels.length - 1 }).style.verticalAlign = "middle";
  else labels.forEach((text, index) => input.add(new Option(text, index)));
  const shown = add(label, "output");
  input.oninput = () => (shown.value = slides ? ` ${labels[input.value]}` : "");
  input.onchange = () => send({ choice: name, index: Number(input.value) });
  const show = (index) => ((input.value = index), input.oninput());
  show(chosen);
  return show;
}

async function mount(model, box) {
  const bar = add(box, "div", { style: "display: flex; flex-wrap: wrap; gap: 4px 24px" });
  const note = add(box, "div", { className: "ridekit-note", role: "status", style: "white-space: pre-wrap; color: #b34700" });
  note.textContent = "The explorer is loading. It needs the kernel to be free.";
  const failed = (error) => (note.textContent = `The explorer failed (${error}). Run this cell again.`);
  try {
    const mailbox = await model.widget_manager.get_model(model.get("mailbox"));
    let viewer, controls;
    const send = (message) => mailbox.send({ ...message, view: viewer?.view ?? null });
    const act = async (message) => {
      if (message.script) globalThis.ridekitViewer ??= loadViewer(message.script);
      viewer ??= new (await globalThis.ridekitViewer)(box, send);
      controls ??= message.controls.map((control) => addControl(bar, control, send));
      message.controls.forEach((control, number) => controls[number](control.chosen));
      if (message.layers) await viewer.lay(JSON.parse(message.layers));
      if (message.figure) await viewer.show(JSON.parse(message.figure));
      note.textContent = message.note ?? "";
      // The still picture and its hint are what a saved notebook keeps.
      box.querySelector("p")?.remove();
      box.closest(".jp-OutputArea-child")?.previousElementSibling?.style.setProperty("display", "none");
    };
    let turn = Promise.resolve();
    mailbox.on("msg:custom", (message) => (turn = turn.then(() => act(message)).catch(failed)));
    send({ hello: true, needs_script: !globalThis.ridekitViewer });
  } catch (error) {
    failed(error);
  }
}

export default {
  // JupyterLab puts a cell on the page only when it comes into sight.
  initialize({ model }) {
    const timer = setInterval(() => {
      const box = document.querySelector(`[data-explorer="${model.get("mailbox")}"]:not([data-mounted])`);
      if (!box) return;
      box.dataset.mounted = true;
      mount(model, box);
    }, 200);
    return () => clearInterval(timer);
  },
  render: ({ model, el }) => void mount(model, el),
};
