// Saves an example of each stored format and version that has none yet. It never replaces one: every later
// release has to open those very files. Build first.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { FOLDER, OBJECTS, readAnswers, STUDY, stemOf } from "../test/support/stored.js";

const answers = readAnswers();

function keep(text, extension, answer) {
  const name = `${stemOf(JSON.parse(text.split("\n")[0]))}.${extension}`;
  if (existsSync(join(FOLDER, name))) return;
  writeFileSync(join(FOLDER, name), text);
  answers[name] = [answer].flat(Infinity);
  console.log(`Saved ${name}`);
}

for (const { make, use } of Object.values(OBJECTS)) {
  const made = await make();
  keep(`${JSON.stringify(made)}\n`, "json", await use(made));
}

const scratch = mkdtempSync(join(tmpdir(), "covary-"));
const results = join(scratch, "results.jsonl");
const answer = await STUDY.write(results);
keep(readFileSync(results, "utf8"), "jsonl", answer);
rmSync(scratch, { recursive: true });

const lines = Object.entries(answers).map(([name, numbers]) => `  "${name}": ${JSON.stringify(numbers)}`);
writeFileSync(join(FOLDER, "answers.json"), `{\n${lines.sort().join(",\n")}\n}\n`);
