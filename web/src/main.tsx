import { render } from "preact";
import { fillPool, planner, warmUp } from "./client/readers";
import { Empty } from "./controls/inputs";
import { App } from "./shell/App";
import { listenForKeys } from "./shell/commands";
import { listenForFiles } from "./shell/intake";
import { missingFeature } from "./shell/support";
import { learnVocabulary } from "./state/work";
import "./shell/offline";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/layout.css";
import "./styles/grid.css";
import "./styles/views.css";

const root = document.getElementById("app") as HTMLElement;
const lacking = missingFeature();
root.replaceChildren();
if (lacking) {
  render(
    <main>
      <Empty title="Unsnarl cannot run here">{lacking}</Empty>
    </main>,
    root,
  );
} else {
  render(<App />, root);
  planner();
  fillPool();
  listenForFiles();
  listenForKeys();
  // The engine is large. A file that is opened at once shows its first rows before it is fetched.
  setTimeout(() => learnVocabulary().catch(() => {}), 1500);
  setTimeout(warmUp, 500);
}
