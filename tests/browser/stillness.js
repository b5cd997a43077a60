// Runs first in every page and frame of the tests. It tells when the dashboard has stopped rerunning.
(() => {
  const QUIET_MS = 200;
  const RERUN_REQUEST = 0x5a; // the tag of `rerun_script` in Streamlit's BackMsg
  let busyAt = 0;
  let isUnanswered = false;
  const restart = () => void (busyAt = performance.now());

  // On a busy machine, the page looks idle for a long while between a click and the start of its run.
  window.WebSocket = class extends WebSocket {
    constructor(...details) {
      super(...details);
      this.addEventListener("message", () => {
        if (isUnanswered) restart();
        isUnanswered = false;
      });
    }

    send(message) {
      isUnanswered ||= message[0] === RERUN_REQUEST;
      super.send(message);
    }
  };

  const isBusy = () =>
    isUnanswered ||
    document.querySelector("[data-testid=stApp]")?.dataset.testScriptState !== "notRunning" ||
    !document.querySelector(".st-key-project-menu") ||
    document.querySelector("[data-stale=true], [data-testid=stSkeleton]");

  const isReached = () => (isBusy() ? restart() : performance.now() - busyAt > QUIET_MS);
  window.stillness = { restart, isReached };

  // Without a graphics card, each frame of a fade or a spinner is painted by the processor.
  const noMotion = new CSSStyleSheet();
  noMotion.replaceSync(`*, ::before, ::after {
    animation-duration: 0s !important; animation-iteration-count: 1 !important; transition: none !important;
  }`);
  document.adoptedStyleSheets = [noMotion];
})();
