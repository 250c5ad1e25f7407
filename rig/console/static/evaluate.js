// Upload, show how each file is read, map its columns, evaluate.

import { api, doing, element, request, save, table } from "./console.js";

const byId = (id) => document.getElementById(id);
const kinds = await api("GET", "/api/evaluations"), kind = () => kinds[byId("kind").value];
const READING = {
  decimal: ["Decimal mark", "point", "comma"],
  separator: ["Separator", "semicolon", "comma", "tab", "bar", "space"],
  dates: ["Order in dates", "dmy", "mdy", "ymd"],
  below: ["“<2” counts as", "missing", "half", "limit", "zero"],
  stamps: ["Time stamps mark the", "start", "end"],
  zone: ["Their clock, such as +01:00"],
  header: ["Line of the headings"],
  encoding: ["Encoding, such as cp1250"],
  missing: ["A further code for no value"],
};
let files = [], inputs = [], version = 0;

const hintsOf = (file) => Object.entries(file.hints).filter(([, value]) => value).map(([key, value]) => `${files.length > 1 ? `${file.name}:` : ""}${key}=${value}`);
const notice = (text) => element("p", { className: "notice bad lines" }, `✕ ${text}`);

// A result must never stand beside settings that did not give it.
function outdate() {
  version++;
  byId("result").replaceChildren();
}

async function upload(file) {
  if (file.size > byId("file").dataset.most) throw new Error(`${file.name} is larger than is allowed.`);
  return api("POST", `/api/files?${new URLSearchParams({ name: file.name })}`, file);
}

function hintField(file, key, label, options) {
  const input = options.length ? element("select", {}, ...options) : element("input", { placeholder: "as found" });
  Object.assign(input, { id: `${file.file}-${key}`, value: file.hints[key] ?? "", onchange: () => { file.hints[key] = input.value; show(file); } });
  return element("label", {}, label, input);
}

async function show(file) {
  const turn = file.turn = (file.turn ?? 0) + 1;
  outdate();
  const seen = await api("POST", `/api/files/${file.file}/preview`, { kind: byId("kind").value, read: hintsOf(file) })
    .catch((error) => ({ problem: error.message, rows: {}, columns: [], sheets: [], notes: [], lacking: [], header_lines: [] }));
  if (turn !== file.turn) return;
  const width = Math.max(0, ...Object.values(seen.rows).map((cells) => cells.length));
  const numbers = Array.from({ length: width }, (_, index) => index + 1);
  const rows = table("", ["Line", ...numbers.map((number) => `#${number}`)], Object.entries(seen.rows).map(([line, cells]) => [line, ...cells]));
  for (const row of rows.querySelector("tbody").rows) {
    row.classList.toggle("heading", seen.header_lines.includes(Number(row.firstChild.textContent)));
    row.lastChild.colSpan = width + 2 - row.cells.length;
  }
  const heading = (number) => seen.columns.find((column) => column.number === number)?.headings.join(" ") ?? "";
  const mapping = [...kind().needed, ...kind().further].map((name) => {
    const found = seen.columns.find((column) => column.name === name) ?? seen.columns.find((column) => column.name.toLowerCase() === name.toLowerCase());
    const usual = seen.lacking.includes(name) ? "! Choose the column" : found && !found.is_mapped ? `found: #${found.number} ${heading(found.number)}` : "by its heading, if it is there";
    return hintField(file, `column.${name}`, `Column for ${name}`, [new Option(usual, ""), ...numbers.map((number) => new Option(`#${number} ${heading(number)}`, `#${number}`))]);
  });
  const choices = (names) => names.length ? [new Option("as found", ""), ...names.map((name) => new Option(name))] : [];
  const reading = Object.entries(READING).map(([key, [label, ...names]]) => hintField(file, key, label, choices(names)));
  if (seen.sheets.length > 1) mapping.unshift(hintField(file, "sheet", "Sheet", choices(seen.sheets)));
  const focused = document.activeElement.id, open = file.card.querySelector("details")?.open ?? false;
  const problem = seen.columns.length && seen.lacking.length ? `Choose the columns for ${seen.lacking.join(", ")} below.` : seen.problem;
  file.card.replaceChildren(element("h2", {}, `2. How ${file.name} was read`), ...seen.notes.map((note) => element("p", { className: "quiet" }, note)),
    problem ? notice(problem) : "", width ? rows : "", element("div", { className: "fields" }, ...mapping),
    element("details", { open }, element("summary", {}, "It was misread"), element("div", { className: "fields" }, ...reading)));
  byId(focused)?.focus({ preventScroll: true });
}

function showOptions() {
  inputs = kind().options.map((option) => {
    const first = new Option(option.is_required ? "Choose…" : `${option.choices[0]} (default)`, "");
    const input = option.choices.length
      ? element("select", { required: option.is_required }, first, ...option.choices.slice(option.is_required ? 0 : 1).map((choice) => new Option(choice)))
      : element("input", { type: { flag: "checkbox", file: "file" }[option.takes] ?? "text", placeholder: option.takes === "several" ? "with ; between them" : "" });
    input.oninput = outdate;
    return [option, input];
  });
  byId("options").replaceChildren(...inputs.map(([option, input]) => element("label", {}, option.label, " ", input)));
}

async function task() {
  const options = {};
  for (const [{ name, takes }, input] of inputs) {
    const text = input.value.trim();
    if (takes === "flag") options[name] = input.checked;
    else if (takes === "file" && text) options[name] = (await upload(input.files[0])).file;
    else if (takes === "several" && text) options[name] = text.split(";").map((each) => each.trim()).filter(Boolean);
    else if (text) options[name] = text.replace(/^(0|\d+(?!,\d{3}$)),(\d+)$/, "$1.$2");
  }
  return { kind: byId("kind").value, files: files.map((file) => file.file), read: files.flatMap(hintsOf), options };
}

function result(done, asked) {
  const [tone, sign] = { pass: ["good", "✓"], fail: ["bad", "✕"], "nothing failed": ["", ""] }[done.verdict] ?? ["warn", "!"];
  const downloads = ["pdf", "html", "xlsx"].map((report) => element("button", {
    onclick: ({ target }) => doing(target, async () => {
      const made = report === "html" ? done : await api("POST", "/api/evaluations", { ...asked, report });
      await save(await request("GET", made.report));
    }),
  }, `Report as ${report.toUpperCase()}`));
  const frame = element("iframe", { title: "The report", sandbox: "", src: done.report });
  return [element("div", { className: "row spread" }, element("h2", {}, "Result ", element("span", { className: `badge ${tone}` }, `${sign} ${done.verdict}`)), element("div", { className: "row" }, ...downloads)),
    ...done.notes.map((note) => element("p", { className: "quiet small" }, note)), frame];
}

byId("evaluation").onsubmit = (event) => {
  event.preventDefault();
  doing(byId("evaluate"), async () => {
    const turn = version;
    byId("result").replaceChildren(element("p", { className: "notice" }, "Evaluating…"));
    const shown = await task().then(async (asked) => result(await api("POST", "/api/evaluations", asked), asked)).catch((error) => [notice(error.message)]);
    if (turn !== version) return;
    byId("result").replaceChildren(...shown);
    byId("result").focus();
  });
};

const take = (chosen) => chosen.length && doing(byId("drop"), async () => {
  files = (await Promise.all([...chosen].map(upload))).map((file) => ({ ...file, hints: {}, card: element("section", { className: "card" }) }));
  byId("files").replaceChildren(...files.map((file) => file.card));
  byId("settings").hidden = false;
  await Promise.all(files.map(show));
});
byId("file").onchange = ({ target }) => take(target.files);
document.ondragover = (event) => { event.preventDefault(); byId("drop").classList.add("over-it"); };
document.ondragleave = () => byId("drop").classList.remove("over-it");
document.ondrop = (event) => {
  byId("drop").classList.remove("over-it");
  if (event.target.closest("#options")) return;
  event.preventDefault();
  if (!byId("file").matches(":disabled")) take(byId("file").files = event.dataTransfer.files);
};
byId("kind").onchange = () => {
  showOptions();
  for (const file of files) {
    file.hints = Object.fromEntries(Object.entries(file.hints).filter(([key]) => !key.startsWith("column.")));
    show(file);
  }
};
showOptions();
if (byId("file").files.length) take(byId("file").files);
