// @ts-check
// The pack's editor: a plain textarea, over a copy of its text that carries the colours and the marks.

/** @typedef {{start: number, end: number, isError: boolean, text: string}} Finding */
/** @typedef {{name: string, text: string, version: number, isReadOnly: boolean, rule: string | null}} Setup */

var weirEditor = (() => {
  const pauseMillis = 400;
  const tokens = /(^|\s)#.*|^\s*(?:- )?[\w-]+(?=:(?:\s|$))|"[^"]*"|\b\d[\d.]*(?:ms|[smhd])?\b/g;
  const input = document.createElement("textarea");
  const backdrop = document.createElement("div");
  /** @type {Setup} */ let live;
  /** @type {{invokeMethodAsync(name: string): Promise<void>}} */ let page;
  /** @type {Finding[]} */ let findings = [];
  let basedOn = 0;
  let timer = 0;

  /** @param {string} kind @param {string} text */
  const span = (kind, text) => Object.assign(document.createElement("span"), { className: kind, textContent: text });

  /** @param {string} text @param {number} start */
  function lineOf(text, start) {
    const line = document.createElement("div");
    let at = 0;
    for (const { 0: token, index } of text.matchAll(tokens)) {
      const kind = /^\s*#/.test(token) ? "remark" : text[index + token.length] === ":" && index === 0 ? "name" : "literal";
      line.append(text.slice(at, index), span(kind, token));
      at = index + token.length;
    }
    line.append(text.slice(at));
    const finding = findings.find((found) => found.start >= start && found.start <= start + text.length);
    if (!finding) return line;
    const from = finding.start - start;
    const to = Math.max(from + 1, finding.end - start);
    line.className = finding.isError ? "error" : "warning";
    line.replaceChildren(text.slice(0, from), span("fault", text.slice(from, to)), text.slice(to), span("message", finding.text));
    return line;
  }

  function draw() {
    const lines = document.createDocumentFragment();
    let start = 0;
    for (const text of input.value.split("\n")) {
      lines.append(lineOf(text, start));
      start += text.length + 1;
    }
    backdrop.replaceChildren(lines);
  }

  function keep() {
    if (input.value === live.text) localStorage.removeItem(live.name);
    else localStorage.setItem(live.name, JSON.stringify({ text: input.value, basedOn }));
  }

  function edited() {
    findings = [];
    draw();
    clearTimeout(timer);
    // While the connection is lost, the page says so and the draft is only kept.
    timer = setTimeout(() => input.isConnected && page.invokeMethodAsync("Edited").catch(() => {}), pauseMillis);
    keep();
  }

  /** @param {number} offset */
  function reveal(offset) {
    input.setSelectionRange(offset, offset);
    input.focus({ preventScroll: true });
    const line = backdrop.children[input.value.slice(0, offset).split("\n").length - 1];
    if (line instanceof HTMLElement) input.closest(".editor")?.scrollTo(0, line.offsetTop - 80);
  }

  Object.assign(input, { spellcheck: false, wrap: "off", ariaLabel: "The pack, as YAML", autocapitalize: "off" });
  backdrop.ariaHidden = "true";
  input.addEventListener("input", edited);
  // A new line keeps the indent. Tab is left to move the focus.
  input.addEventListener("keydown", (press) => {
    if (press.key !== "Enter" || press.isComposing || input.readOnly) return;
    press.preventDefault();
    const before = input.value.slice(0, input.selectionStart);
    document.execCommand("insertText", false, "\n" + /^ */.exec(before.slice(before.lastIndexOf("\n") + 1)));
  });

  return {
    /** Gives the version that the text is based on. @param {HTMLElement} host @param {typeof page} owner @param {Setup} setup */
    attach(host, owner, setup) {
      /** @type {{text: string, basedOn: number} | null} */
      const draft = setup.isReadOnly ? null : JSON.parse(localStorage.getItem(setup.name) ?? "null");
      [page, live, findings] = [owner, setup, []];
      [input.value, input.readOnly, basedOn] = [draft?.text ?? setup.text, setup.isReadOnly, draft && draft.text !== setup.text ? draft.basedOn : setup.version];
      const sheet = document.createElement("div");
      sheet.append(backdrop, input);
      host.replaceChildren(sheet);
      draw();
      const place = setup.rule ? input.value.indexOf(` ${setup.rule}:`, input.value.search(/^rules:/m)) : -1;
      if (place >= 0) reveal(place + 1);
      return basedOn;
    },
    // Blazor cannot stream nothing.
    bytes: () => new TextEncoder().encode(input.value || "\n"),
    /** @param {Finding[]} found @param {number} length Of the text that was checked, which may since have been typed over. */
    mark(found, length) {
      findings = length === input.value.length ? found : [];
      draw();
    },
    /** @param {string} text @param {number} version */
    replace(text, version) {
      [input.value, live.text, basedOn] = [text, text, version];
      edited();
    },
    /** @param {number} version */
    rebase(version) {
      basedOn = version;
      keep();
    },
    reveal,
    showResult() {
      document.getElementById("result")?.focus({ preventScroll: true });
      document.getElementById("result")?.scrollIntoView();
    },
  };
})();
