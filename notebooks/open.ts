// `deno task notebook`: installs the Deno kernel and opens the notebooks. Arguments go to Jupyter.
import { findProgram, FOLDER, notebookNames, withKernel } from "./jupyter.ts";

const MISSING = `Jupyter is missing. Install it in one of these ways, then run this task again:

  pipx install jupyterlab
  sudo apt-get install jupyter-notebook    (Debian, Ubuntu)
  brew install jupyterlab                  (macOS)

Or open a file of ${FOLDER} in VS Code with its Jupyter extension, and pick the Deno kernel.`;

/** Registers the kernel for editors and other servers. One that is there already stays. */
function installKernel(): void {
  const { success, stderr } = new Deno.Command(Deno.execPath(), {
    args: ["jupyter", "--install"],
    env: { NO_COLOR: "1" },
  }).outputSync();
  const said = new TextDecoder().decode(stderr);
  if (success) console.log("Installed the Deno kernel.");
  else if (said.includes("already exists")) console.log("A Deno kernel is installed already.");
  else console.warn(`Could not install the Deno kernel for other programs:\n${said}`);
}

installKernel();
const program = findProgram("jupyter-lab", "jupyter-notebook");
if (!program) {
  console.error(MISSING);
  Deno.exit(1);
}
console.log(`Opening ${notebookNames().join(", ")}. Start with quick_start.ipynb.`);
Deno.exitCode = await withKernel(async (env) => {
  const server = new Deno.Command(program, { args: Deno.args, cwd: FOLDER, env }).spawn();
  // Ctrl-C reaches Jupyter too, which asks before it stops and needs its kernel until then.
  Deno.addSignalListener("SIGINT", () => {});
  if (Deno.build.os !== "windows") Deno.addSignalListener("SIGTERM", () => server.kill());
  return (await server.status).code;
});
