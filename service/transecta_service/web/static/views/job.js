// One job: its progress while it runs, then its result or why there is none.

import { get, getOnce, path, post } from "../api.js";
import { button, el, fill } from "../dom.js";
import { moment } from "../format.js";
import { href } from "../navigation.js";
import { errorNotice, eventually } from "../notices.js";
import { showProgress } from "../progress.js";
import { jobLabel } from "./label.js";
import { jobSetting } from "./remedies.js";
import { resultView } from "./result.js";
import { unfinished } from "./runs.js";

export async function jobView({ id, signal }) {
  const job = await get(path("jobs", id), signal);
  const process = await getOnce(path("processes", job.processID));
  const body = el("div");
  follow(job, process, body, signal).catch((error) => signal.aborted || fill(body, errorNotice(error)));
  const heading = el("h1");
  const label = jobLabel(job, heading, process.title);
  return [
    el("p.crumb", {}, el("a", { href: href(["jobs"]) }, "All results"), ` · ${process.title}, ${moment(job.created)}`),
    heading,
    label,
    body,
  ];
}

async function follow(first, process, body, signal) {
  const job = unfinished(first) ? Object.assign(first, await watch(first, body, signal)) : first;
  const again = el("a.button", { href: href(["analyses", process.id], { job: job.jobID }) }, "Change the settings");
  const ending = {
    successful: () => eventually(resultView(job, process, again, signal)),
    failed: () => [eventually(failure(job, process, signal)), el("p", {}, again)],
    dismissed: () => [el("p.lead", { role: "status" }, "This job has no result. ", job.message), el("p", {}, again)],
  };
  const hadFocus = body.contains(document.activeElement);
  fill(body, ending[job.status]());
  if (hadFocus) document.querySelector("h1").focus();
}

/** Why a job failed, with what would mend it. The service gives that in place of the results. */
async function failure(job, process, signal) {
  const { errors, notices = [] } = await get(path("jobs", job.jobID, "results"), signal).catch((error) => error.problem ?? {});
  const problem = { title: "The analysis could not be done", detail: job.message, errors, notices };
  return errorNotice({ problem }, await jobSetting(job, process, notices, true));
}

/** Show progress until the job ends, and give its last status. A lost connection does not end the watch. */
async function watch(first, body, signal) {
  const address = path("jobs", first.jobID);
  const help = "You may leave this page. The job goes on, and stays under Results.";
  const { bar, message } = showProgress(body, help, () => post(`${address}/cancellation`));
  let job = first;
  for (let wait = 100; unfinished(job); wait = Math.min(1000, wait * 1.4)) {
    if (job.progress) bar.value = job.progress;
    message.textContent = job.status === "accepted" ? "Waiting for a worker…" : `${job.message} (${job.progress}%)`;
    await new Promise((resolve) => setTimeout(resolve, wait));
    job = await get(address, signal).catch((error) => {
      if (error.status !== 0 && !(error.status >= 500)) throw error;
      return { ...job, status: "running", message: "The service does not answer; trying again" };
    });
  }
  return job;
}
