// trame holds typing back while a call is under way, but not a button's call, which would then
// act on "130" for "1300". So what is held back goes first.
(() => {
  const sendTyped = () => {
    const { state, client } = window.trame ?? {};
    const keys = [...(state?.dirtyKeys ?? [])].filter((key) => typeof state.get(key) !== "object");
    if (!keys.length || !client.isConnected()) return;
    keys.forEach((key) => state.dirtyKeys.delete(key));
    client.getRemote().Trame.updateState(keys.map((key) => ({ key, value: state.get(key) })));
  };
  document.addEventListener("click", sendTyped, true);
  document.addEventListener("keydown", (event) => event.key === "Enter" && sendTyped(), true);
})();
