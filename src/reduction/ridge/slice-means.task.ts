import { refitTask } from "../draws.js";
import { meansFitter } from "./means.js";

export default /* @__PURE__ */ refitTask(meansFitter);
