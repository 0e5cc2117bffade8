// Executes notebooks on the Deno kernel, and fails on an error or a missing picture.
//
//   deno run --allow-all notebooks/run.ts [--store] [NOTEBOOK...]
//
// With no names it runs all in this folder. --store writes the new outputs into the files.
import { basename, dirname, join } from "node:path";
import { parseArgs } from "node:util";
import { findProgram, FOLDER, notebookNames, withKernel } from "./jupyter.ts";
import { faultsOf, type Notebook, prepareToStore } from "./outputs.ts";

/** The seconds that one cell may take. */
const TIMEOUT = 600;

const { values: { store }, positionals } = parseArgs({
  args: Deno.args,
  options: { store: { type: "boolean" } },
  allowPositionals: true,
});
const program = findProgram("jupyter-nbconvert");
if (!program) {
  console.error(
    "jupyter-nbconvert is missing. Install it with `sudo apt-get install jupyter-nbconvert` " +
      "or `pipx install nbconvert`.",
  );
  Deno.exit(1);
}

/**
 * Deno's kernel may say that it is idle before a large output is sent, and nbconvert then drops the
 * output. This code makes the kernel pause after each cell, so that its outputs go first.
 */
const PAUSE = `{
  const kernel = Deno[Deno.internal].jupyter, send = kernel.broadcastResult;
  kernel.broadcastResult = async (...args) => {
    await send(...args);
    await new Promise((resolve) => setTimeout(resolve, 300));
  };
}
`;

/** The notebook with new outputs, or what nbconvert said went wrong. */
async function execute(
  notebook: Notebook,
  folder: string,
  env: Record<string, string>,
): Promise<Notebook | string> {
  const first = notebook.cells.findIndex((cell) => cell.cell_type === "code");
  const cells = notebook.cells.map((cell, k) =>
    k === first ? { ...cell, source: [PAUSE, cell.source].flat() } : cell
  );
  const child = new Deno.Command(program!, {
    args: [
      ...["--to=notebook", "--execute", "--stdin", "--stdout"],
      ...["--ExecutePreprocessor.kernel_name=deno", `--ExecutePreprocessor.timeout=${TIMEOUT}`],
    ],
    cwd: folder,
    env,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const [{ success, stdout, stderr }] = await Promise.all([
    child.output(),
    new Blob([JSON.stringify({ ...notebook, cells })]).stream().pipeTo(child.stdin),
  ]);
  const decoder = new TextDecoder();
  // Python's own traceback says nothing about the notebook.
  if (!success) return decoder.decode(stderr).replace(/^[^]*(?=^nbclient\.exceptions)/m, "");
  const executed: Notebook = JSON.parse(decoder.decode(stdout));
  if (first >= 0) executed.cells[first].source = notebook.cells[first].source;
  return executed;
}

/** `deno fmt --check` faults every notebook, even one that it would not change, so this compares. */
async function formatted(notebook: string): Promise<string> {
  const child = new Deno.Command(Deno.execPath(), {
    args: ["fmt", "--ext=ipynb", "-"],
    cwd: FOLDER,
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const [{ success, stdout }] = await Promise.all([
    child.output(),
    new Blob([notebook]).stream().pipeTo(child.stdin),
  ]);
  if (!success) throw new Error("deno fmt could not format the notebook.");
  return new TextDecoder().decode(stdout);
}

/** Runs one notebook and returns its faults. */
async function run(path: string, env: Record<string, string>): Promise<string[]> {
  const text = await Deno.readTextFile(path), stored: Notebook = JSON.parse(text);
  const executed = await execute(stored, dirname(path), env);
  if (typeof executed === "string") return [executed];
  const faults = faultsOf(executed, store ? undefined : stored);
  if (store && faults.length === 0) {
    await prepareToStore(executed);
    await Deno.writeTextFile(path, await formatted(`${JSON.stringify(executed, null, 1)}\n`));
  }
  if (!store && text !== await formatted(text)) faults.push("it is not formatted; use --store");
  return faults;
}

const paths = positionals.length > 0
  ? positionals
  : notebookNames().map((name) => join(FOLDER, name));
await withKernel(async (env) => {
  for (const path of paths) {
    const start = performance.now(), faults = await run(path, env);
    const seconds = ((performance.now() - start) / 1000).toFixed(0);
    console.log(`${faults.length > 0 ? "FAILED" : "ok"} ${basename(path)} (${seconds} s)`);
    for (const fault of faults) console.error(`  ${fault}`);
    if (faults.length > 0) Deno.exitCode = 1;
  }
});
