"""The notice of a running search, in Chromium."""

from playwright.sync_api import expect

FOLLOW = """async (figures) => {
  const { follow } = await import(new URL("site.js", document.querySelector("script[src]").src));
  follow({ id: "x", kind: "plan", state: "running", seconds: 1, ...figures });
}"""


def test_a_weak_bound_is_called_so(page, server):
    page.route("**/jobs/x*", lambda _: None)  # The job goes on.
    page.goto(server)
    for bound, words in [
        (95, "bound 95"),
        (40, "bound 40, which may be weak"),
        (0, "no useful bound"),
    ]:
        page.evaluate(FOLLOW, {"objective": 100, "bound": bound})
        expect(page.locator(".notice.job small").last).to_have_text(f"1 s · best 100 · {words}")
