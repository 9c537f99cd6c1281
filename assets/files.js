// Uploads, downloads and pictures. Files go as they are, not as base64 inside a callback.
(() => {
  const { element, notify, on, refusal, setProps } = window.netsched;
  const megabytes = (bytes) => `${Math.ceil(bytes / 1e6).toLocaleString("en-US")} MB`;

  async function upload(target, files) {
    if (!files.length) return;
    const { study, table, mostBytes } = target.dataset;
    const size = files.reduce((sum, file) => sum + file.size, 0);
    if (size > Number(mostBytes)) {
      notify(`These files hold ${megabytes(size)}; the limit is ${megabytes(mostBytes)}.`, "error");
      return;
    }
    const body = new FormData();
    files.forEach((file) => body.append("files", file));
    if (study) body.append("study", study);
    if (table) body.append("table", table);
    const busy = notify(`Reading ${files.length > 1 ? "the files" : files[0].name}…`, "busy");
    try {
      const response = await fetch("/imports", { method: "POST", body });
      if (!response.ok) return void notify(await refusal(response), "error");
      setProps("url", { href: (await response.json()).url });
    } catch {
      const advice = "Send files, not a folder, and check that netsched is still running.";
      notify(`The files could not be sent. ${advice}`, "error");
    } finally {
      busy.remove();
    }
  }

  // One chooser that stays in the page: a browser may discard a detached one while it is open.
  const chooser = Object.assign(element("input"), { type: "file", multiple: true, hidden: true });
  let asker = null;
  document.body.append(chooser);
  chooser.onchange = () => {
    const target = asker?.isConnected ? asker : document.querySelector("[data-upload]");
    const files = [...chooser.files];
    chooser.value = ""; // Or the same file could not be chosen twice.
    if (target) upload(target, files);
  };
  on("click", "[data-upload]", (target) => {
    asker = target;
    chooser.accept = target.dataset.accept;
    chooser.click();
  });

  // Anywhere on the page, so that a near miss does not make the browser open the file instead.
  const dropTarget = (event) =>
    event.target.closest?.("[data-upload]") ?? document.querySelector("[data-upload]");
  const markDrop = (target) => {
    document.querySelector(".dragging")?.classList.remove("dragging");
    target?.classList.add("dragging");
  };
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    markDrop(dropTarget(event));
  });
  document.addEventListener("dragleave", () => markDrop(null));
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    markDrop(null);
    const target = dropTarget(event);
    if (target) upload(target, [...event.dataTransfer.files]);
  });

  // Fetched first, so that a refusal shows as a notice and not as a broken file.
  on("click", "[data-download]", async (link, event) => {
    event.preventDefault();
    const busy = notify("Preparing the file…", "busy");
    try {
      const response = await fetch(link.href);
      if (!response.ok) return void notify(await refusal(response), "error");
      const name = /filename\*=UTF-8''(\S+)/.exec(response.headers.get("Content-Disposition"))[1];
      const href = URL.createObjectURL(await response.blob());
      Object.assign(element("a"), { href, download: decodeURIComponent(name) }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } catch {
      notify(window.netsched.NO_ANSWER, "error");
    } finally {
      busy.remove();
    }
  });

  on("click", "[data-picture]", (button) => {
    const filename = button.dataset.picture;
    const plot = document.getElementById(filename)?.querySelector(".js-plotly-plot");
    if (!plot || !window.Plotly) return;
    const { clientWidth: width, clientHeight: height } = plot;
    window.Plotly.downloadImage(plot, { format: "png", filename, width, height, scale: 2 });
  });
})();
