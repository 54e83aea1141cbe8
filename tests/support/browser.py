"""Pages for tests. With OTOLITH_TEST_LAG=300 each request and frame comes 300 ms late, which shows up races."""

import os

LAG = int(os.environ.get("OTOLITH_TEST_LAG", "0"))
LATE_FRAMES = f"""{{
    const onTime = window.requestAnimationFrame.bind(window);
    window.requestAnimationFrame = (draw) => onTime((time) => setTimeout(draw, {LAG}, time));
}}"""


def new_page(browser, url):
    """In a context of its own, which the caller closes."""
    context = browser.new_context(base_url=url, viewport={"width": 1366, "height": 800})
    context.set_default_timeout(120_000)
    page = context.new_page()
    if LAG:
        page.add_init_script(LATE_FRAMES)
        network, unlimited = context.new_cdp_session(page), {"downloadThroughput": -1, "uploadThroughput": -1}
        network.send("Network.enable")
        network.send("Network.setCacheDisabled", {"cacheDisabled": True})
        network.send("Network.emulateNetworkConditions", {"offline": False, "latency": LAG, **unlimited})
    return page
