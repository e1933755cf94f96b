// What the pool starts in each thread. Given an ES module, Piscina would load it by `require`, and Node aborts the whole
// process if a thread is ended in the middle of that.
const { workerData } = require("node:worker_threads");

const loading = import(workerData.program);
// Each task reports the failure.
loading.catch(() => {});

module.exports = async (task) => (await loading).default(task);
