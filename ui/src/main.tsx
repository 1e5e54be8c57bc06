import { render } from "preact";
import { App } from "./app/App";
import { followHistory } from "./app/navigation";
import { applyTheme } from "./app/theme";
import "./styles/index.css";

applyTheme();
followHistory();
const root = document.getElementById("app");
if (root) render(<App />, root);
