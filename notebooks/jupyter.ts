// Starts Jupyter's programs with the Deno that runs this script as their `deno` kernel.
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

export const FOLDER = fileURLToPath(new URL(".", import.meta.url));

/** The notebooks' file names. */
export function notebookNames(): string[] {
  return [...Deno.readDirSync(FOLDER)].map(({ name }) => name)
    .filter((name) => name.endsWith(".ipynb")).sort();
}

/** The first of the programs, such as `jupyter-lab`, that is installed and starts. */
export function findProgram(...programs: string[]): string | undefined {
  return programs.find((program) => {
    try {
      return new Deno.Command(program, { args: ["--version"] }).outputSync().success;
    } catch (error) {
      if (error instanceof Deno.errors.NotFound) return false;
      throw error;
    }
  });
}

/**
 * Calls `work` with an environment whose kernel comes before any that the user has installed, which
 * may be of another Deno.
 */
export async function withKernel<T>(work: (env: Record<string, string>) => Promise<T>): Promise<T> {
  const home = Deno.makeTempDirSync({ prefix: "geoblocks-kernel-" });
  try {
    const folder = join(home, "kernels", "deno");
    const argv = [Deno.execPath(), "jupyter", "--kernel", "--conn", "{connection_file}"];
    Deno.mkdirSync(folder, { recursive: true });
    Deno.writeTextFileSync(
      join(folder, "kernel.json"),
      JSON.stringify({ argv, display_name: "Deno", language: "typescript" }),
    );
    const paths = [home, Deno.env.get("JUPYTER_PATH")].filter(Boolean);
    return await work({ JUPYTER_PATH: paths.join(delimiter) });
  } finally {
    Deno.removeSync(home, { recursive: true });
  }
}
