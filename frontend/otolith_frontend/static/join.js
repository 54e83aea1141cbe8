// The invitation's secret is after the # in the address, so that it reaches no log.
import { call, showMessage } from "./api.js";

const secret = location.hash.slice(1);
const form = document.getElementById("join");
try {
  const group = await call("POST", "/api/v1/invitations/read", { secret });
  document.getElementById("offer").textContent = `You are invited to ${group.name}, with the role of ${group.role}.`;
  form.dataset.body = JSON.stringify({ secret });
  form.hidden = false;
} catch (error) {
  showMessage(error.message);
}
