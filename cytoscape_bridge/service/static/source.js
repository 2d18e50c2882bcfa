// One input of the form, apart from how it looks: an uploaded file, pasted text, a name or Cytoscape's open network.

import { Unreachable, call, contentsOf, find, pause, upload } from "./api.js";
import { asFileText } from "./pasted.js";

const TYPING_MILLISECONDS = 600;
const RETRY_MILLISECONDS = 2000;
// `picked` holds the user's answers. Once the user has `decided`, no suggestion replaces the input.
const EMPTY = { file: null, text: "", dataset: "", picked: {}, decided: false };

export class Source {
  /** What `restore` needs. */
  state = structuredClone(EMPTY);
  contents = null;
  /** What it is doing, if anything. */
  activity = "";
  /** Why the file that it holds cannot be read. */
  problem = "";
  /** Why the last file was not taken. */
  refusal = "";
  #isInspected;
  #pastedName;
  #onChange;
  #work = Promise.resolve();
  // Counts the changes, so that a slow answer about an earlier file is ignored.
  #turn = 0;
  #stopWaiting = () => {};
  // An upload that no job has used, and so may be deleted. A job's form needs the others.
  #unused = null;

  constructor(isInspected, pastedName, onChange) {
    this.#isInspected = isInspected;
    this.#pastedName = pastedName;
    this.#onChange = onChange;
  }

  get isPasted() {
    return Boolean(this.state.text.trim());
  }

  get isGiven() {
    return Boolean(this.state.file || this.state.dataset || this.activity);
  }

  /** The file's id or the name, as a job takes it. */
  get value() {
    return this.state.file?.id ?? this.state.dataset;
  }

  get name() {
    const { desktop, file, dataset } = this.state;
    return this.isPasted ? this.#pastedName : (desktop?.name ?? file?.name ?? dataset);
  }

  /** Ends when nothing is left to upload or read. */
  async settle() {
    while (this.activity) {
      this.#stopWaiting();
      await this.#work;
    }
  }

  keep() {
    this.#unused = null;
  }

  restore(state = {}) {
    this.keep();
    this.#replace(structuredClone(state));
  }

  clear() {
    this.#replace({ decided: true });
  }

  setName(dataset, decided = true) {
    this.#replace({ dataset, decided });
  }

  setText(text) {
    this.#replace({ text, picked: this.state.picked, decided: true }, TYPING_MILLISECONDS);
  }

  /** The present input is replaced only once the service has accepted the new file. */
  setFile(chosen) {
    this.#start("Uploading…", async (isCurrent) => {
      try {
        const file = await upload(chosen, (share) => {
          if (isCurrent()) this.#tell(`Uploading… ${Math.round(100 * share)}%`);
        });
        if (!isCurrent()) return discard(file);
        this.#replace({ file, decided: true });
        this.#unused = file;
      } catch (error) {
        if (!isCurrent()) return;
        this.refusal = error.message;
        if (!this.contents) await this.#read(isCurrent);
      }
    });
  }

  /** `onTaken` gets the open network. If there is none, the present input stays. */
  askDesktop(onTaken) {
    this.#start("Asking Cytoscape…", async (isCurrent) => {
      try {
        const taken = await call("POST", "desktop");
        if (isCurrent()) onTaken(taken);
      } catch (error) {
        if (!isCurrent()) return;
        this.refusal = error.message;
        if (!this.contents) await this.#read(isCurrent);
      }
    });
  }

  answer(key, value) {
    this.refusal = "";
    if (key === "sheet") return this.#replace({ ...this.state, picked: { sheet: value } });
    this.state.picked[key] = value;
    this.state.decided = true;
    this.#onChange();
  }

  #replace(state, delay = 0) {
    if (this.#unused && this.#unused.id !== state.file?.id) {
      discard(this.#unused);
      this.keep();
    }
    this.state = { ...structuredClone(EMPTY), ...state };
    this.contents = null;
    this.problem = "";
    const needsReading = this.state.file || this.isPasted;
    this.#start(needsReading ? "Reading…" : "", async (isCurrent) => {
      if (delay) await new Promise((resume) => setTimeout((this.#stopWaiting = resume), delay));
      if (needsReading && isCurrent()) await this.#read(isCurrent);
    });
  }

  async #read(isCurrent) {
    try {
      const { text, picked } = this.state;
      let file = this.state.file && (await find(`files/${this.state.file.id}`));
      if (!file && this.isPasted) {
        file = await upload(new File([asFileText(text)], `${this.#pastedName}.txt`), () => {});
        if (!isCurrent()) return discard(file);
        this.#unused = file;
      }
      if (!isCurrent()) return;
      if (!file && this.state.file) this.refusal = `The service no longer has ${this.name}. Add it again.`;
      this.state.file = file;
      const contents = file && this.#isInspected ? await contentsOf(file, picked.sheet) : null;
      if (isCurrent()) Object.assign(this, { contents, problem: contents?.problem ?? "" });
    } catch (error) {
      if (!isCurrent()) return;
      if (!(error instanceof Unreachable)) return (this[this.state.file ? "problem" : "refusal"] = error.message);
      this.#tell(`${error.message} This is read when it is back.`);
      await pause(RETRY_MILLISECONDS);
      if (isCurrent()) await this.#read(isCurrent);
    }
  }

  #start(activity, work) {
    const turn = ++this.#turn;
    const isCurrent = () => turn === this.#turn;
    this.refusal = "";
    this.activity = activity;
    this.#work = work(isCurrent).then(() => isCurrent() && this.activity && this.#tell(""));
    this.#onChange();
  }

  #tell(activity) {
    this.activity = activity;
    this.#onChange();
  }
}

const discard = (file) => call("DELETE", `files/${file.id}`).catch(() => {});
