export const ROOT = new URL("../../", import.meta.url);

/** The page's fenced blocks that are marked with just `language`. */
export function codeBlocks(page: string, language: string) {
  const fence = new RegExp(`^\`\`\`${language}\\r?\\n([^]*?)^\`\`\``, "gm");
  return [...Deno.readTextFileSync(new URL(page, ROOT)).matchAll(fence)].map(([, code]) => code);
}
