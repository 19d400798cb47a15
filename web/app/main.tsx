import { render } from "preact";
import { missingFeature } from "../lib/host/support";
import { Empty } from "./controls/inputs";
import { App } from "./shell/App";
import { listenForKeys } from "./shell/commands";
import { listenForFiles } from "./shell/intake";
import { core } from "./state/core";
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
  core.readers.fill();
  listenForFiles();
  listenForKeys();
  learnVocabulary().catch(() => {});
  void core.readers.warmUp();
}
