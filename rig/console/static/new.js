// The sequence editor. Its state is a sequence file's data, which the server checks at every change.

import { ZONE, api, ask, doing, element, table, tell, when, withUnit } from "./console.js";

const byId = (id) => document.getElementById(id);
const [forms, saved] = await Promise.all([api("GET", "/api/procedures"), api("GET", "/api/sequences")]);
const formOf = (test) => forms.find((form) => form.procedure === test.procedure);
const empty = () => ({ name: "", tests: [] });
let draft = JSON.parse(sessionStorage.getItem("draft")) ?? empty();
let asked = 0, timer, opened = null;

const written = (value) => Array.isArray(value) ? value.join("; ") : String(value ?? "");
const usualName = ([first, ...rest]) => `${formOf(first)?.title ?? "Sequence"}${rest.length ? ` and ${rest.length} more` : ""}`;
const sequence = () => ({ ...draft, name: draft.name.trim() || usualName(draft.tests) });
const choice = () => ({ sequence: sequence(), override: byId("override").value });

// A table as a sequence file has it, one row a line.
function inline(value) {
  if (Array.isArray(value)) return `[${value.map(inline).join(", ")}]`;
  if (value && typeof value === "object") return `{${entries(value).join(", ")}}`;
  return value === null || /^[\p{L}\d][\p{L}\d_ .%/°+-]*$/u.test(value) ? String(value) : JSON.stringify(value);
}
const entries = (value) => Object.entries(value).map(([key, each]) => `${inline(key)}: ${inline(each)}`);
const tableText = (value) => typeof value === "string" ? value : (Array.isArray(value) ? value.map((row) => `- ${inline(row)}`) : entries(value ?? {})).join("\n");

function tableField(test, spec) {
  const input = element("textarea", { rows: spec.example ? 8 : 2, spellcheck: false, value: tableText(test.parameters?.[spec.name]), placeholder: tableText(spec.example) });
  input.oninput = () => {
    test.parameters ??= {};
    if (input.value.trim()) test.parameters[spec.name] = input.value; else delete test.parameters[spec.name];
    changed();
  };
  return element("label", { title: spec.name, className: "whole" }, `${spec.label} (${spec.name})`, input, element("small", {}, spec.hint));
}

function field(test, spec) {
  if (spec.kind === "table") return tableField(test, spec);
  const usual = written(draft.defaults?.[spec.name] ?? spec.default), own = test.parameters?.[spec.name];
  const value = own === undefined ? usual : written(own), words = { true: "yes", false: "no" };
  const input = spec.kind === "choice"
    ? element("select", {}, ...[...new Set([...spec.choices, value])].map((choice) => new Option(words[choice] ?? choice, choice, false, choice === value)))
    : element("input", { value, autocomplete: "off", placeholder: usual || "not given" });
  input.oninput = () => {
    // A comma and a space part a list too, as in its file; a decimal comma has no space.
    const items = input.value.split(/;|, /).filter((item) => item.trim()).map((item) => withUnit(item, spec.unit));
    const entered = spec.kind === "list" ? items : withUnit(input.value, spec.unit);
    test.parameters ??= {};
    if (["", usual].includes(written(entered))) delete test.parameters[spec.name]; else test.parameters[spec.name] = entered;
    changed();
  };
  const hint = [spec.hint, usual && `default ${words[usual] ?? usual}`].filter(Boolean).join("; ");
  return element("label", { title: spec.name }, spec.label, input, element("small", {}, hint));
}

function testItem(test, index) {
  const form = formOf(test), title = form?.title ?? `Unknown procedure ${test.procedure}`;
  const button = (label, name, disabled, onclick) => element("button", { id: `${name}-${index}`, ariaLabel: `${name} test ${index + 1}`, disabled, onclick }, label);
  const move = (by, name) => () => { draft.tests.splice(index + by, 0, ...draft.tests.splice(index, 1)); render(`${name}-${index + by}`); };
  const fields = (isOwn) => (form?.fields ?? []).filter((spec) => spec.is_own === isOwn).map((spec) => field(test, spec));
  const repeat = element("input", { type: "number", min: 1, max: 1000, value: test.repeat ?? 1, oninput: () => { test.repeat = Number(repeat.value || 1); changed(); } });
  const answers = [["", "As the sequence says"], ...[...byId("on-fail").options].map(({ value, text }) => [value, text])];
  const onFail = element("select", {}, ...answers.map(([value, text]) => new Option(text, value, false, value === (test.on_fail ?? ""))));
  onFail.onchange = () => { if (onFail.value) test.on_fail = onFail.value; else delete test.on_fail; changed(); };
  const shared = fields(false);
  return element("li", {},
    element("div", { className: "row" }, element("b", { className: "grow" }, `${index + 1}. ${title}`),
      button("↑", "Raise", index === 0, move(-1, "Raise")), button("↓", "Lower", index === draft.tests.length - 1, move(1, "Lower")),
      button("Remove", "Remove", false, () => { draft.tests.splice(index, 1); render("add"); })),
    element("details", { open: test === opened }, element("summary", {}, "Parameters"),
      element("p", { className: "quiet small" }, [form?.standard, form?.about].filter(Boolean).join(". ")),
      element("div", { className: "fields" }, ...fields(true), element("label", {}, "Times to carry it out", repeat, element("small")),
        element("label", {}, "If this test fails", onFail, element("small")), ...shared)));
}

function render(focus) {
  byId("name").value = draft.name;
  byId("on-fail").value = draft.on_fail ?? "continue";
  byId("tests").replaceChildren(...draft.tests.map(testItem));
  byId(focus)?.focus();
  changed();
}

function timeline(plan) {
  const start = Date.parse(plan.start), share = (time) => `${(Date.parse(time) - start) / (10 * plan.duration_s || 1)}%`;
  const rows = [...new Set(plan.steps.map((step) => step.test))].flatMap((test) => {
    const steps = plan.steps.filter((step) => step.test === test), bar = element("span");
    Object.assign(bar.style, { left: share(steps[0].start), width: `${100 * steps.reduce((sum, step) => sum + step.duration_s, 0) / (plan.duration_s || 1)}%` });
    const marks = plan.attendance.filter((visit) => visit.test === test).map((visit) => {
      const mark = element("b", { title: `${when(visit.time)}: ${visit.task}` }, "▼");
      mark.style.left = share(visit.time);
      return mark;
    });
    return [element("span", {}, steps[0].title, element("br"), element("span", { className: "quiet" }, when(steps[0].start))), element("div", { className: "track", ariaHidden: true }, bar, ...marks)];
  });
  const visits = table("▼ A person is needed", ["When", "Task"], plan.attendance.map((visit) =>
    [element("span", {}, when(visit.time), !visit.in_working_hours && element("b", { className: "badge warn" }, "! out of hours")), visit.task]));
  visits.classList.add("tall");
  return [element("p", {}, element("b", {}, plan.conclusion)), plan.warning && element("p", { className: "notice warn" }, `! ${plan.warning}`),
    ...plan.shortfalls.map((text) => element("p", { className: "notice warn" }, `! ${text.replace(/\.?$/, ".")}`)),
    ...plan.deviations.map((text) => element("p", { className: "notice warn" }, `! A deviation will be recorded: ${text}.`)),
    element("div", { className: "timeline" }, ...rows), plan.attendance.length ? visits : element("p", {}, "Nobody is needed once it has started.")];
}

function allow(isAllowed) {
  for (const button of document.querySelectorAll("[data-needs-plan]")) button.disabled = !isAllowed;
}

function changed() {
  const turn = ++asked;
  sessionStorage.setItem("draft", JSON.stringify(draft));
  byId("start").textContent = byId("at").value ? "Schedule" : "Start now";
  allow(draft.tests.length > 0);
  clearTimeout(timer);
  if (!draft.tests.length || byId("add").matches(":disabled")) {
    return byId("plan").replaceChildren(element("p", { className: "quiet" }, "Add a test, or start from a saved sequence."));
  }
  timer = setTimeout(async () => {
    const reply = await api("POST", "/api/plans", { ...choice(), at: byId("at").value || null }).catch((error) => error);
    if (turn !== asked) return;
    const isRefused = reply instanceof Error;
    byId("plan").replaceChildren(...isRefused ? [element("p", { className: "notice bad lines" }, `✕ ${reply.message.replace("with --override REASON", "by giving a reason above")}`)] : timeline(reply));
    byId("accepting").hidden = !byId("override").value && !(isRefused && reply.message.includes("--override"));
    allow(!isRefused);
  }, 300);
}

for (const standard of new Set(forms.map((form) => form.standard))) {
  const options = forms.filter((form) => form.standard === standard).map((form) => new Option(form.title, form.procedure));
  byId("procedure").append(element("optgroup", { label: standard }, ...options));
}
byId("saved").append(...Object.entries(saved).map(([key, each]) => new Option(`${each.name} (${key})`, key)));
byId("saved").onchange = ({ target }) => { draft = target.value ? structuredClone(saved[target.value]) : empty(); render(); };
byId("name").oninput = ({ target }) => { draft.name = target.value; changed(); };
byId("on-fail").onchange = ({ target }) => { draft.on_fail = target.value; changed(); };
byId("at").onchange = byId("override").oninput = changed;
byId("add").onclick = () => { draft.tests.push(opened = { procedure: byId("procedure").value }); render(); };

byId("save").onclick = ({ target }) => doing(target, async () => {
  const put = async (replace) => tell((await api("POST", "/api/sequences", { sequence: sequence(), replace })).message);
  await put(false).catch(async (error) => {
    if (error.status !== 409) throw error;
    if (await ask(`${error.message} Replace it? Comments in the file are lost.`, "Replace")) await put(true);
  });
});
byId("rehearse").onclick = ({ target }) => doing(target, async () => {
  location.assign(`/runs/${(await api("POST", "/api/rehearsals", choice())).run}`);
});
byId("start").onclick = ({ target }) => doing(target, async () => {
  // A time that is past or only half typed would start the bench at once. A new `min` wipes the latter.
  if (byId("at").value) byId("at").min = new Date().toLocaleString("sv-SE", { timeZone: ZONE }).replace(" ", "T").slice(0, 16);
  if (!byId("at").reportValidity()) return;
  const at = byId("at").value || null, time = at ? `at ${at.replace("T", " ")}` : "as soon as the bench is free";
  const { shortfalls } = await api("POST", "/api/plans", { ...choice(), at });
  const doomed = shortfalls.length ? " As the plan says, not every test can pass as it is set up." : "";
  if (!(await ask(`Start “${sequence().name}” ${time}? The bench will be switched as the tests need.${doomed}`, target.textContent))) return;
  await api("POST", "/api/queue", { ...choice(), at });
  location.assign(at ? "/queue" : "/");
});
byId("editor").disabled = !("mayAct" in byId("editor").dataset);
render();
