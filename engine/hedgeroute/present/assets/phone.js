"use strict";
// Ticks belong to one version of the plan. They lapse, as the same plan may be driven again tomorrow.
const store = `hedgeroute-${document.body.dataset.version}`;
const LAPSE_MS = 14 * 3600 * 1000;
let ticks = {};
try {
  const saved = JSON.parse(localStorage.getItem(store));
  if (Date.now() - saved.began < LAPSE_MS) ticks = saved;
} catch {}

const fields = (call) => ["[type=checkbox]", "[name=time]", "[name=amount]"].map((own) => call.querySelector(own));

for (const call of document.querySelectorAll("li[data-id]")) {
  const [done, time, amount] = fields(call);
  const saved = ticks[call.dataset.key];
  if (saved) {
    [done.checked, time.value] = saved;
    if (amount) amount.value = saved[2];
  }
  call.addEventListener("input", (event) => {
    if (event.target === done && document.body.dataset.clock) {
      time.value = done.checked ? new Date().toTimeString().slice(0, 5) : "";
    }
    ticks.began ??= Date.now();
    ticks[call.dataset.key] = [done.checked, time.value, amount?.value ?? ""];
    try {
      localStorage.setItem(store, JSON.stringify(ticks));
    } catch {}
  });
}

for (const route of document.querySelectorAll("details")) {
  route.querySelector("button").addEventListener("click", () => {
    const lines = ["id,done_at,amount,route"];
    for (const call of route.querySelectorAll("li[data-id]")) {
      const [done, time, amount] = fields(call);
      const id = `"${call.dataset.id.replaceAll('"', '""')}"`;
      if (done.checked) lines.push([id, time.value || "yes", amount?.value ?? "", route.dataset.route].join(","));
    }
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([`\ufeff${lines.join("\n")}\n`], { type: "text/csv" }));
    link.download = `progress-route-${route.dataset.route}.csv`;
    link.click();
  });
}
document.body.classList.add("scripted");
