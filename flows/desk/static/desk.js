// Small comforts. Every page of the desk works without them.
(() => {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];

  // A reload, or a link that is passed on, must not repeat "The decision is recorded".
  const address = new URL(location);
  if (address.searchParams.has("done")) {
    address.searchParams.delete("done");
    history.replaceState(null, "", address);
  }
  document.querySelector(".notice.error[tabindex]")?.focus();

  // A choice made with the pointer filters at once. The keyboard passes through choices, so it waits.
  for (const select of all(".filter select")) {
    let byKey = false;
    select.addEventListener("keydown", () => { byKey = true; });
    select.addEventListener("pointerdown", () => { byKey = false; });
    select.addEventListener("change", () => byKey || select.form.requestSubmit());
  }
  for (const form of all(".filter")) form.addEventListener("formdata", ({ formData }) => {
    for (const [name, value] of [...formData]) if (!value) formData.delete(name);
  });

  for (const form of all(".many")) {
    const boxes = all("[name=case]", form), every = form.querySelector("[data-tick-all]");
    const count = ({ target } = {}) => {
      if (target === every) for (const box of boxes) box.checked = every.checked;
      const ticked = boxes.filter(box => box.checked).length;
      every.checked = ticked === boxes.length;
      form.querySelector("[data-ticked]").textContent = `${ticked.toLocaleString("en")} ticked`;
      form.querySelector(".ticked")?.toggleAttribute("hidden", !ticked);
    };
    form.addEventListener("change", count);
    // Enter on a box would press the form's first button, which assigns or accepts.
    form.addEventListener("keydown", event => {
      if (event.key === "Enter" && event.target.type === "checkbox") event.preventDefault();
    });
    addEventListener("pageshow", () => count());
  }

  for (const input of all("[data-limit-mb]")) input.addEventListener("change", () => {
    const limit = input.dataset.limitMb;
    input.setCustomValidity(input.files[0]?.size > limit * 1e6 ? `The desk takes files of up to ${limit} MB.` : "");
    input.reportValidity();
  });

  // A file dropped anywhere on the page goes to its drop area.
  for (const area of all(".drop")) {
    const input = area.querySelector("input");
    addEventListener("dragover", event => { event.preventDefault(); area.classList.add("over"); });
    addEventListener("dragleave", () => area.classList.remove("over"));
    addEventListener("drop", event => {
      event.preventDefault();
      area.classList.remove("over");
      if (event.dataTransfer.files.length !== 1) return alert("Drop one file at a time.");
      input.files = event.dataTransfer.files;
      input.dispatchEvent(new Event("change"));
      input.form.requestSubmit();
    });
  }

  // A form is sent once, however often its button is pressed.
  addEventListener("submit", event => {
    const { target: form, submitter } = event, question = submitter?.dataset.confirm;
    if (form.ariaBusy || (question && !confirm(question))) event.preventDefault();
    else if (form.method === "post" && !submitter?.hasAttribute("data-download")) form.ariaBusy = "true";
  });
  addEventListener("pageshow", () => { for (const form of document.forms) form.ariaBusy = null; });

  for (const query of all("[name=sql]")) query.addEventListener("keydown", event => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) query.form.requestSubmit();
  });

  // The progress of a run is replaced in place, and the page is loaded again when the run ends.
  async function poll(shown) {
    await new Promise(resolve => setTimeout(resolve, 1000));
    const text = await fetch(location).then(response => response.text(), () => "");
    const now = new DOMParser().parseFromString(text, "text/html").querySelector("[data-poll]");
    if (!now) return location.assign(location.href.split("#")[0]);
    if (now.innerHTML !== shown.innerHTML) shown.replaceChildren(...now.childNodes);
    poll(shown);
  }
  all("[data-poll]").forEach(poll);
})();
