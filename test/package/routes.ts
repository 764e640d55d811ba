// The ways in which the package reaches a user's project.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, encoding: "utf8", stdio: "pipe" }).trim();

function pack(source, project) {
  const output = run(source, "npm", "pack", "--silent", "--pack-destination", project);
  return join(project, output.split("\n").at(-1));
}

/** The tarball with the checkout's copies of its dependencies, which needs no registry. */
function unpack(project) {
  // Packing a copy without scripts keeps `prepare` from rebuilding dist/ under the other tests.
  const source = join(project, "source");
  for (const name of [...manifest.files, "README.md", "LICENSE"])
    cpSync(name, join(source, name), { recursive: true });
  writeFileSync(join(source, "package.json"), JSON.stringify({ ...manifest, scripts: {} }));
  run(project, "tar", "-xzf", pack(source, project));
  const modules = join(project, "node_modules");
  mkdirSync(join(modules, ".bin"), { recursive: true });
  renameSync(join(project, "package"), join(modules, "covary"));
  symlinkSync(join(modules, "covary", manifest.bin.covary), join(modules, ".bin/covary"));
  for (const name of Object.keys(manifest.dependencies))
    symlinkSync(resolve("node_modules", name), join(modules, name));
}

const SOURCES = {
  "npm pack": (project) => pack(".", project),
  // The last commit, without any later edits.
  git: () => `git+${pathToFileURL(".")}#${run(".", "git", "rev-parse", "HEAD")}`,
};

const installs = Object.entries(SOURCES).flatMap(([source, locate]) =>
  ["--include=optional", "--omit=optional"].map((flag) => ({
    name: `${source} with ${flag}`,
    optional: flag === "--include=optional",
    install: (project) => run(project, "npm", "install", "--no-audit", flag, locate(project)),
  })),
);

/** Real installs take minutes, so only `npm run test:install` makes them. */
export const ROUTES =
  import.meta.env.MODE === "installed"
    ? installs
    : [{ name: "the unpacked tarball", optional: false, install: unpack }];
