import type { JSX } from "preact";
import { Icon, IconButton } from "../controls/Icon";
import { counted } from "../format";
import { EXAMPLES, openExample } from "../shell/examples";
import { pickFiles } from "../shell/intake";
import { forget, type Saved, saved } from "../state/autosave";
import { kept } from "../state/kept";
import { resume } from "../state/sources";

function hasCopy({ ids = [] }: Saved): boolean {
  return ids.some((id) => kept.value.copies.includes(id));
}

function wayBack(entry: Saved): string {
  const { handles, copies } = kept.value;
  if (!entry.ids?.every((id) => handles.includes(id) || copies.includes(id))) return "Asks for its files";
  return hasCopy(entry) ? "Opens from a copy in this browser" : "Opens with one click";
}

export function Welcome(): JSX.Element {
  // A copy takes room, so the latest work on each is always listed, to be forgotten.
  const isLatest = (entry: Saved): boolean =>
    saved.value.find(({ ids }) => String(ids) === String(entry.ids)) === entry;
  const changed = saved.value.filter(({ changes }) => changes > 0).slice(0, 4);
  const recent = saved.value.filter((entry) => changed.includes(entry) || (hasCopy(entry) && isLatest(entry)));
  return (
    <main class="welcome">
      <h2>Clean tables from hard CSV files</h2>
      <p>
        Quoted line breaks, odd encodings, ragged rows, lists inside cells: Unsnarl reads them into typed, linked tables
        and tells you about every line it had to mend.
      </p>
      <div class="drop-zone">
        <strong>Drop files or a folder here, or paste text</strong>
        <span class="muted">CSV, TSV, JSON, spreadsheets, HTML and Parquet, plain or in an archive</span>
        <div class="row">
          <button type="button" class="primary" onClick={pickFiles}>
            <Icon name="open" />
            Choose files
          </button>
          <button type="button" onClick={() => openExample("sample")}>
            Try a sample
          </button>
        </div>
        <span class="muted">Nothing is uploaded. Your data stays on this device.</span>
      </div>
      {recent.length > 0 && (
        <section>
          <h3>Saved work</h3>
          <p class="muted">Click it, or pick the same file again, and its steps come back.</p>
          <ul class="cards">
            {recent.map((entry) => (
              <li key={entry.key}>
                <button type="button" onClick={() => resume(entry)}>
                  <strong>
                    {entry.files[0]}
                    {entry.files.length > 1 && ` and ${entry.files.length - 1} more`}
                  </strong>
                  <small>
                    {counted(entry.changes, "change")},{" "}
                    {new Date(entry.savedAt).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" })}
                  </small>
                  <small>{wayBack(entry)}</small>
                </button>
                <IconButton name="close" label={`Forget the work on ${entry.files[0]}`} onClick={() => forget(entry)} />
              </li>
            ))}
          </ul>
        </section>
      )}
      <section>
        <h3>Example recipes</h3>
        <ul class="cards">
          {Object.entries(EXAMPLES).map(([folder, [title, hint]]) => (
            <li key={folder}>
              <button type="button" onClick={() => openExample(folder)}>
                <strong>{title}</strong>
                <small>{hint}</small>
              </button>
            </li>
          ))}
        </ul>
      </section>
    </main>
  );
}
