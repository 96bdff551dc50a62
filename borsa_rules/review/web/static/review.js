// Shows the effect of the chosen entry as it is edited, and sends what the user saves.
"use strict";

const PAUSE_MS = 350;
const byId = (id) => document.getElementById(id);

async function post(action, body = {}) {
  try {
    const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
    const response = await fetch(document.body.dataset.root + action, request);
    if (response.ok) return await response.json();
    return { error: `The server answered ${response.status}. See the terminal that runs borsa-rules review.` };
  } catch {
    return { error: "The server has stopped. Run borsa-rules review --web again, and open its new address." };
  }
}

function notice(tone, text) {
  return Object.assign(document.createElement("p"), { className: `notice ${tone}`, textContent: text });
}

let acting = false;

/** Posts an action, and goes to the address that comes back. Returns the error if the server refuses. */
async function act(action, doing, body) {
  if (acting) return null;
  acting = true;
  byId("status").textContent = doing;
  const answer = await post(action, body);
  if (answer.go) {
    location.assign(answer.go);
    return null;
  }
  acting = false;
  byId("status").textContent = "";
  return answer.error;
}

for (const button of document.querySelectorAll("[data-action]")) {
  button.addEventListener("click", async () => {
    const error = await act(button.dataset.action, button.dataset.doing);
    Object.assign(byId("error"), { textContent: error ?? "", hidden: !error });
  });
}

function watchDecision(form) {
  const editors = [...form.querySelectorAll(".editor")];
  const picked = () => Number(form.querySelector("[name=option]:checked").value);
  let timer = null;
  let asking = false;
  let receipt = null;

  function chosen() {
    const entries = editors[picked()].querySelectorAll(".entry");
    const fields = (entry) => [...entry.querySelectorAll("input")].map((input) => [input.name, input.value]);
    return { finding: form.dataset.finding, entries: [...entries].map((entry) => Object.fromEntries(fields(entry))) };
  }

  // Only one request runs at a time, because each makes the server draft the whole pack.
  async function showEffect() {
    if (asking) return;
    asking = true;
    const asked = chosen();
    const answer = await post("effect", asked);
    asking = false;
    if (JSON.stringify(asked) !== JSON.stringify(chosen())) return showEffect();
    clearTimeout(timer);
    if (answer.error) byId("effect").replaceChildren(notice("bad", answer.error));
    else byId("effect").innerHTML = answer.html; // The server has escaped it.
    byId("effect").ariaBusy = "false";
    receipt = answer.receipt;
    byId("save").disabled = !receipt;
  }

  function changed() {
    editors.forEach((editor, number) => (editor.hidden = number !== picked()));
    byId("save").disabled = true;
    byId("effect").ariaBusy = "true";
    byId("effect").replaceChildren(notice("", "Working it out…"));
    clearTimeout(timer);
    timer = setTimeout(showEffect, PAUSE_MS);
  }

  form.addEventListener("input", (event) => event.target.closest(".signature") || changed());
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const signature = { reason: byId("reason").value, name: byId("name").value };
    const error = await act("save", "Saving…", { ...chosen(), ...signature, receipt });
    if (!error) return;
    await showEffect();
    byId("effect").append(notice("bad", `Not saved. ${error}`));
  });
}

if (byId("decision")) watchDecision(byId("decision"));
// A page that the browser kept would show findings that are settled since.
addEventListener("pageshow", (event) => event.persisted && location.reload());
