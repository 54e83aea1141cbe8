// Calls to the REST API, and the line on the page that shows their errors.

export class ApiError extends Error {
  constructor(problem) {
    super(problem.detail);
    this.setting = problem.setting;
  }
}

export async function call(method, url, body) {
  const json = body && !(body instanceof FormData);
  const headers = { "X-CSRF-Token": document.querySelector("meta[name=csrf-token]")?.content ?? "" };
  if (json) headers["Content-Type"] = "application/json";
  const response = await fetch(url, { method, headers, body: json ? JSON.stringify(body) : body }).catch(() => {
    throw new ApiError({ detail: "The server does not answer. Is Otolith still running?" });
  });
  const answer = await response.json().catch(() => ({ detail: `The server answered ${response.status}.` }));
  if (!response.ok) throw new ApiError(answer);
  return answer;
}

export function showMessage(text) {
  const message = document.getElementById("message");
  if (!message) return text && alert(text);
  message.textContent = text.replace(/^expected/, "Expected");
  message.hidden = !text;
}

// Does the work with the button disabled, and shows any error. Returns the error, if there was one.
export async function attempt(button, work) {
  showMessage("");
  button.disabled = true;
  try {
    await work();
  } catch (error) {
    showMessage(error.message);
    document.getElementById("message")?.scrollIntoView({ block: "nearest" });
    return error;
  } finally {
    button.disabled = false;
  }
}

export async function startRun(submission) {
  const run = await call("POST", "/api/v1/runs", submission);
  location.assign(`/runs/${run.id}`);
}
