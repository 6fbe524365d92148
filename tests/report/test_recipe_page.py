from playwright.sync_api import expect
from pytest import approx

from shopwright.report.recipe_files import write_recipe
from tests.report.test_in_browser import browser, page  # noqa: F401
from tests.solvers.recipes.models import belt, front_of


def test_a_click_on_a_point_shows_its_states_and_switches(page, tmp_path):  # noqa: F811
    front = front_of(belt(("slow =", '"<b>slow</b>" =')), "search", pause=1)
    place = len(front.points) // 2
    (_, first), _ = front.points[place].schedule
    write_recipe(tmp_path, front)
    page.goto((tmp_path / "report.html").as_uri())
    drawing = page.locator(".drawing")
    expect(drawing.locator(".bartext")).to_have_text(["fast"])
    drawing.locator(".subplot.xy .trace").last.locator(".point").nth(place).click(force=True)
    expect(drawing.locator(".slider-group")).to_contain_text(f"Point {place + 1}")
    assert sorted(drawing.locator(".bartext").all_text_contents()) == ["<b>slow</b>", "fast"]
    switches = drawing.evaluate("plot => plot.layout.shapes.map(line => line.x0)")
    assert switches == approx([first, first + 1])
    end = drawing.evaluate("plot => [plot.data[2].x.at(-1), plot.data[2].y.at(-1)]")
    assert end == approx([front.points[place].costs["time"], 12], rel=1e-5)
