import type { JSX } from "preact";
import { Icon, IconButton } from "../controls/Icon";
import { counted } from "../format";
import { EXAMPLES, openExample } from "../shell/examples";
import { fileInput } from "../shell/intake";
import { forget, saved } from "../state/autosave";
import { resume } from "../state/sources";

export function Welcome(): JSX.Element {
  const recent = saved.value.filter(({ changes }) => changes > 0).slice(0, 4);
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
          <button type="button" class="primary" onClick={() => fileInput.click()}>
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
          <p class="muted">Pick the same file again, and its steps come back.</p>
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
