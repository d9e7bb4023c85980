"use strict";
// Text from a model reaches the page only through textContent.
const byId = (id) => document.getElementById(id);
const SERIES = ["primal_residual", "dual_residual", "gap"];
const SHOWN_LINES = 200, SHOWN_BYTES = 2e7, POLL_MS = 200, PATIENCE_MS = 60e3;
const WARNING = "ipm: warning: ";
let current = null;

function add(parent, tag, text = "", attributes = {}) {
  const child = document.createElementNS(parent.namespaceURI, tag);
  child.textContent = text;
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  return parent.appendChild(child);
}

function shown(value) {
  if (typeof value !== "number") return value ?? "";
  return String(+value.toPrecision(Math.abs(value) < 1e-7 ? 2 : 8));
}

const isWorkbook = (file) => /\.xls[xm]$/i.test(file?.name ?? "");

function say(status, message = "") {
  byId("status").textContent = status;
  byId("message").textContent = message;
}

async function ask(path, init = {}) {
  const token = byId("token").value.trim();
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(path, { ...init, headers });
  if (response.status === 401) throw new Error("Enter this server's token.");
  if (!response.ok) throw new Error((await response.json()).message);
  return response;
}

function form() {
  const body = new FormData(), file = byId("file").files[0];
  body.append("file", file ?? new File([byId("typed").value], "typed.lp"));
  const [formulation, backend] = ["formulation", "backend"].map((id) => byId(id).value);
  body.append("options", JSON.stringify({ formulation, backend, relax: byId("relax").checked }));
  body.append("explain", "auto");
  if (isWorkbook(file)) {
    body.append("sheet", byId("sheet").value);
    body.append("formats", file.name.slice(-4).toLowerCase());
  }
  return body;
}

// A server that restarts still has the job, so a lost connection is tried again.
async function follow(id) {
  for (let heard = Date.now(); ; await new Promise((wake) => setTimeout(wake, POLL_MS))) {
    try {
      const job = await (await ask(`jobs/${id}`)).json();
      heard = Date.now();
      showProgress(job);
      if (job.state !== "queued" && job.state !== "running") return job;
    } catch (error) {
      if (!(error instanceof TypeError) || Date.now() - heard > PATIENCE_MS) throw error;
      say("Waiting for the server");
    }
  }
}

function showProgress(job) {
  const last = job.iterations.at(-1);
  const progress = job.state === "running" && last ? `Iteration ${last.iteration}` : "";
  say(job.state[0].toUpperCase() + job.state.slice(1), job.message ?? progress);
  byId("warnings").replaceChildren();
  for (const line of job.log.filter((each) => each.startsWith(WARNING))) {
    add(byId("warnings"), "li", `Warning: ${line.slice(WARNING.length)}`);
  }
  drawChart(job.iterations);
}

function drawChart(iterations) {
  const chart = byId("chart"), last = iterations.at(-1)?.iteration ?? 0;
  chart.replaceChildren();
  byId("convergence").hidden = !last;
  if (!last) return;
  const x = (iteration) => 45 + (540 * iteration) / last;
  const y = (power) => 10 + 9.75 * (4 - Math.min(Math.max(power, -16), 4));
  for (let power = 4; power >= -16; power -= 4) {
    add(chart, "line", "", { x1: x(0), x2: x(last), y1: y(power), y2: y(power) });
    add(chart, "text", power ? `1e${power}` : "1", { x: 38, y: y(power) + 4, "text-anchor": "end" });
  }
  for (let k = 0; k <= last; k += Math.ceil(last / 12)) {
    add(chart, "text", k, { x: x(k), y: 222, "text-anchor": "middle" });
  }
  for (const name of SERIES) {
    const points = iterations.map((each) => `${x(each.iteration)},${y(Math.log10(each[name] ?? 1e4))}`);
    add(chart, "polyline", "", { class: name, points: points.join(" ") });
  }
}

function addTable(title, headings, lines) {
  if (!lines.length) return;
  const table = add(byId("tables"), "table");
  const cut = lines.length > SHOWN_LINES ? ` (the first ${SHOWN_LINES} of ${lines.length})` : "";
  add(table, "caption", title + cut);
  [headings, ...lines.slice(0, SHOWN_LINES)].forEach((cells, k) => {
    const line = add(table, "tr");
    for (const cell of cells) add(line, k ? "td" : "th", shown(cell));
  });
}

function showConflict(explanation) {
  const condition = (member) => [["lower", "≥"], ["upper", "≤"]]
    .filter(([side]) => member.side === side || member.side === "both")
    .map(([side, sign]) => `${sign} ${member[side]}`).join(" and ");
  const lines = ["row", "column"].flatMap((kind) =>
    explanation[`${kind}s`].map((member) => [member.name, kind, condition(member)]));
  byId("message").textContent = explanation.message;
  addTable("The conflict", ["Name", "Kind", "Condition"], lines);
}

async function showSolution(id, unbounded) {
  const response = await ask(`jobs/${id}/solution?format=json`);
  if (response.headers.get("Content-Length") > SHOWN_BYTES) {
    add(byId("tables"), "p", "The solution is too large to show here. Download it instead.");
    return response.body.cancel();
  }
  const { columns = [], rows = [] } = await response.json();
  const cells = (key) => (entry) => [entry.name, entry.value, entry[key]];
  const [heading, key] = unbounded ? ["Improving ray", "ray"] : ["Reduced cost", "dual"];
  addTable("Columns", ["Name", "Value", heading], columns.map(cells(key)));
  if (!unbounded) addTable("Rows", ["Name", "Value", "Dual"], rows.map(cells("dual")));
}

async function showResult({ id, result, message }, formats) {
  const { status, kkt } = result;
  say(status[0].toUpperCase() + status.slice(1).replace("_", " "), message ?? result.message);
  const hasAnswer = status !== "infeasible" && status !== "unbounded";
  const facts = {
    ...(hasAnswer ? { Objective: result.objective } : {}),
    Iterations: result.iterations,
    Seconds: result.timings.total.toPrecision(2),
    "Newton system": kkt.backend === "none" ? "not needed" : `${kkt.formulation}, by ${kkt.backend}`,
  };
  for (const [name, fact] of Object.entries(facts)) {
    add(byId("facts"), "dt", name);
    add(byId("facts"), "dd", shown(fact));
  }
  for (const format of formats) {
    const attributes = { id: `download-${format}`, type: "button" };
    add(byId("downloads"), "button", `Download ${format.toUpperCase()}`, attributes).onclick =
      () => download(id, format).catch(complain);
  }
  if (result.explanation) showConflict(result.explanation);
  else if (status !== "infeasible") await showSolution(id, status === "unbounded");
}

// A plain link could not carry the token.
async function download(id, format) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await ask(`jobs/${id}/solution?format=${format}`)).blob());
  link.download = `solution.${format}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), PATIENCE_MS);
}

const complain = (error) => say("Error", error.message);

byId("form").onsubmit = async (event) => {
  event.preventDefault();
  for (const id of ["warnings", "facts", "downloads", "tables"]) byId(id).replaceChildren();
  drawChart([]);
  byId("solve").disabled = true;
  say("Sending");
  try {
    const body = form();
    current = (await (await ask("jobs", { method: "POST", body })).json()).id;
    byId("stop").disabled = false;
    const job = await follow(current);
    if (job.state === "done") await showResult(job, ["csv", "json", ...body.getAll("formats")]);
  } catch (error) {
    complain(error);
  }
  byId("solve").disabled = false;
  byId("stop").disabled = true;
};

byId("stop").onclick = () => ask(`jobs/${current}`, { method: "DELETE" }).catch(complain);

function showFile() {
  const file = byId("file").files[0];
  byId("typed-field").hidden = !!file;
  byId("clear").hidden = !file;
  byId("sheet-field").hidden = !isWorkbook(file);
}

byId("file").onchange = showFile;
byId("clear").onclick = () => {
  byId("file").value = "";
  showFile();
};
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  byId("file").files = event.dataTransfer.files;
  showFile();
};
showFile();
