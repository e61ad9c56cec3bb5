// Asks the daemon for its figures, and shows them.

import { chart } from "./charts.js";
import { NONE, count, duration, element, rate, size } from "./format.js";

const PERIOD_MILLIS = 2000;

const CHARTS = {
  messages: { series: { putMessages: "put", readMessages: "read" }, format: rate, least: 10 },
  bytes: { series: { putBytes: "put", readBytes: "read" }, format: size, least: 1024, base: 1024 },
  latency: { series: { putP50: "p50", putP99: "p99", syncP99: "sync p99" }, format: duration, least: 0.001 },
  lateness: { series: { latenessP50: "p50", latenessP99: "p99" }, format: duration, least: 0.004 },
};

const byId = (id) => document.getElementById(id);
let daemonNow = Date.now();
let latestSearch = 0;

async function ask(path) {
  // Not relative to the page, whose address may hold a password, which fetch refuses.
  const address = new URL(path, location.origin + location.pathname);
  const response = await fetch(address, { signal: AbortSignal.timeout(10000) });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

function showState(text, well) {
  byId("state").textContent = text;
  byId("state").classList.toggle("well", well);
}

function showFigures(gauges) {
  const figures = [
    ["Extents", "store.extents", count],
    ["Messages", "store.messages", count],
    ["Stored", "store.bytes", size],
    ["Disk free", "store.disk.free", size],
    ["Memory", "process.memory", size],
    ["Connections", "server.connections", count],
    ["Longest lag", "store.consumers.maxlag", count],
    ["Merge debt", "store.index.mergedebt", size],
  ];
  byId("figures").replaceChildren(
    ...figures.map(([label, name, format]) =>
      element("div", "", element("dt", "", label), element("dd", "", name in gauges ? format(gauges[name]) : NONE)),
    ),
  );
}

function showTimers(periods, overdue) {
  const label = (period, i) => {
    const from = i === 0 ? "now" : duration(periods[i - 1].within);
    return period.within ? `${from} to ${duration(period.within)}` : `after ${from}`;
  };
  const rows = [
    { label: "overdue", count: overdue ?? 0, exact: overdue !== undefined },
    ...periods.map((period, i) => ({ ...period, label: label(period, i) })),
  ];
  const most = Math.max(1, ...rows.map((row) => row.count));
  byId("timers").replaceChildren(
    ...rows.map((row) => {
      const bar = element("div", "");
      bar.style.width = row.count ? `max(2px, ${(100 * row.count) / most}%)` : "0";
      const number = element("td", "number", count(row.count, row.exact));
      return element("tr", "", element("td", "", row.label), element("td", "share", bar), number);
    }),
  );
}

function nodeRow(node, cluster) {
  const leads = cluster.groups.filter((group) => group.leader === node.id);
  const holds = cluster.groups.filter((group) => group.replicas.some((replica) => replica.node === node.id));
  return element(
    "tr",
    "",
    element("td", "", node.id, node.id === cluster.node ? element("span", "faint", " (this one)") : ""),
    element("td", node.up ? "" : "bad", node.up ? "up" : "down", node.leaving ? ", leaving" : ""),
    element("td", "", node.clientAddress ?? NONE),
    element("td", "", node.address),
    element("td", "number", count(leads.length)),
    element("td", "number", count(holds.length)),
  );
}

function groupRow(group) {
  const others = group.replicas
    .filter((replica) => replica.role !== "leader")
    .flatMap((replica, i) => [
      i ? ", " : "",
      element("span", replica.role === "down" ? "bad" : "", `${replica.node} ${replica.role}`),
      group.leader ? element("span", "faint", ` ${count(Number(replica.lag))}`) : "",
    ]);
  return element(
    "tr",
    "",
    element("td", "", group.number, group.number === 0 ? element("span", "faint", " (roster)") : ""),
    element("td", group.leader ? "" : "bad", group.leader ?? "none"),
    element("td", "number", count(Number(group.term))),
    element("td", "number", count(Number(group.commitIndex))),
    element("td", "", ...others),
  );
}

function showCluster(cluster) {
  byId("cluster").hidden = !cluster;
  if (!cluster) return;
  const standing = cluster.settled ? "settled" : cluster.groups.length ? "not settled" : "not founded yet";
  byId("standing").textContent = `${standing}; the rest of this page is about the replicas of node ${cluster.node}`;
  byId("nodes").replaceChildren(...cluster.nodes.map((node) => nodeRow(node, cluster)));
  byId("groups").replaceChildren(...cluster.groups.map(groupRow));
}

function extentRow(extent) {
  const faint = (text) => element("span", "faint", text);
  const others = extent.consumers > 1 ? faint(` of ${extent.consumers}`) : "";
  const age = extent.lag ? faint(` (${duration(extent.lagSeconds)})`) : "";
  const due = extent.nextDue ? `in ${duration(Math.max(0, extent.nextDue - daemonNow) / 1000)}` : NONE;
  return element(
    "tr",
    "",
    element("td", "name", extent.name),
    element("td", "", extent.keys, extent.sealed ? faint(" sealed") : ""),
    element("td", "number", count(extent.messages)),
    element("td", "number", size(extent.bytes)),
    element("td", "name", extent.problem ?? extent.slowest ?? NONE, others),
    element("td", "number", extent.consumers ? count(extent.lag, extent.exact) : NONE, age),
    element("td", "number", due),
  );
}

async function showExtents() {
  const search = ++latestSearch;
  const query = new URLSearchParams({ search: byId("search").value, sort: byId("sort").value });
  const { extents, matches } = await ask(`status/extents?${query}`);
  if (search !== latestSearch) return;
  byId("extents").replaceChildren(...extents.map(extentRow));
  const none = byId("search").value ? "No name has that in it." : "There are no extents yet.";
  const some = matches > extents.length ? `The first ${extents.length} of ${count(matches)}. Search to see others.` : "";
  byId("matches").textContent = matches ? some : none;
}

async function showSummary() {
  const { version, now, gauges, timers, history, cluster } = await ask("status/summary");
  daemonNow = now;
  const ready = gauges["daemon.ready"] === 1;
  const leaderless = cluster && !(cluster.groups.length && cluster.groups.every((group) => group.leader));
  showState(ready ? "serving" : leaderless ? "no leader for some groups" : "not writing", ready);
  const uptime = duration(Math.max(1, Math.round(now / 1000 - gauges["process.start"])));
  byId("about").textContent = `${location.host}, version ${version ?? "unknown"}, up ${uptime}`;
  showFigures(gauges);
  showCluster(cluster);
  showTimers(timers, gauges["store.timers.overdue"]);
  Object.entries(CHARTS).forEach(([id, kind]) => chart(byId(id), history, now, kind));
}

async function attempt(...steps) {
  try {
    for (const step of steps) await step();
    document.body.classList.remove("stale");
  } catch (error) {
    showState(error.name === "Error" ? error.message : "no answer from the daemon", false);
    document.body.classList.add("stale");
  }
}

async function refresh() {
  if (!document.hidden) await attempt(showSummary, showExtents);
  setTimeout(refresh, PERIOD_MILLIS);
}

byId("search").addEventListener("input", () => attempt(showExtents));
byId("sort").addEventListener("change", () => attempt(showExtents));
refresh();
