// Keeps the queue page up to date, unless the keyboard is in it.
const REFRESH_MILLISECONDS = 2000;

async function refresh() {
  const shown = document.getElementById("queue");
  const page = await fetch(location.href).then((response) => response.text(), () => "");
  const fresh = new DOMParser().parseFromString(page, "text/html").getElementById("queue");
  if (fresh && !shown.contains(document.activeElement)) shown.replaceWith(fresh);
  setTimeout(refresh, REFRESH_MILLISECONDS);
}
setTimeout(refresh, REFRESH_MILLISECONDS);
