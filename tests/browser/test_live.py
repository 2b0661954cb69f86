"""The live view's behaviour, in Chromium against JupyterLab."""

import json

import pytest
from playwright.sync_api import expect

from lab import KERNEL, PATIENCE

expect.set_options(timeout=1000 * PATIENCE)

CELLS = [
    "import gallery, rpb_teach as rt; from rpb_teach.scenes import plain",
    "run = gallery.run(lam=0.37); run",
    "cuts = gallery.cuts(); cuts",
]


@pytest.fixture(scope="module")
def notebook(server, browser):
    with server.open(browser, CELLS) as opened:
        # As on a machine so busy that anywidget gives up waiting for its own script.
        opened.set_anywidget_timeout(0)
        assert opened.run_all() == []
        yield opened


def value(notebook, expression):
    return json.loads(notebook.execute(f"import json; print(json.dumps({expression}))"))


def shown(notebook, number):
    explorer = notebook.explorers.nth(number)
    notebook.bring_into_view(explorer)
    return explorer


def agrees(notebook, explorer, name):
    notebook.wait_for_text(explorer, value(notebook, f"plain({name}.scene.caption)"))


def test_plotly_is_sent_once_and_a_start_between_ticks_survives(notebook):
    assert notebook.libraries == 1
    expect(shown(notebook, 0).locator(".rpb-readout").first).to_have_text("0.37")
    assert value(notebook, "run.controls['lam'].value") == 0.37


def test_a_fast_drag_ends_on_the_last_value_with_no_backlog_and_no_flicker(notebook):
    explorer = shown(notebook, 0)
    notebook.execute(
        "import time; run.controls['lam'].value = 0.01; seen = []\n"
        "def slow(change): seen.append(change.new); time.sleep(1)\n"
        "run.controls['lam'].observe(slow, 'value')"
    )
    expect(explorer.locator(".rpb-readout").first).to_have_text("0.01")
    explorer.evaluate(
        """(node) => {
            window.looks = new Set();
            const look = () => {
                const top = node.querySelector(".rpb-stage").getBoundingClientRect().top;
                looks.add(`${node.querySelectorAll(".js-line").length > 0} ${top}`);
                if (window.looks) requestAnimationFrame(() => window.looks && look());
            };
            look();
        }"""
    )
    notebook.drag(explorer.get_by_role("slider", name="λ"), 1.0, moves=40)
    expect(explorer.locator(".rpb-readout").first).to_have_text("100")
    notebook.execute("run.controls['lam'].unobserve(slow, 'value')")
    agrees(notebook, explorer, "run")
    seen = value(notebook, "seen")
    assert seen == sorted(seen)
    assert seen[-1] == pytest.approx(100)
    assert len(seen) < 30  # the values passed while the kernel was busy were dropped
    looks = notebook.page.evaluate("() => { const all = [...looks]; looks = null; return all; }")
    assert len(looks) == 1
    assert looks[0].startswith("true")


def test_the_step_returns_after_a_drag_through_shorter_runs(notebook):
    explorer = shown(notebook, 0)
    notebook.execute("for k, v in dict(lam=0.01, mu=2, j=20).items(): run.controls[k].value = v")
    readouts = explorer.locator(".rpb-readout")
    expect(readouts).to_have_text(["0.01", "2", "20"])
    notebook.drag(explorer.get_by_role("slider", name="λ"), 1.0, moves=20)
    expect(readouts.first).to_have_text("100")
    assert value(notebook, "run.controls['j'].max") < 20
    notebook.drag(explorer.get_by_role("slider", name="λ"), 0.0, moves=20)
    expect(readouts).to_have_text(["0.01", "2", "20"])
    expect(explorer.get_by_role("slider", name="j")).to_have_attribute("aria-valuenow", "20.0")


def test_every_control_has_a_name_and_works_from_the_keyboard(notebook):
    explorer = shown(notebook, 0)
    notebook.execute("for k, v in dict(lam=1, mu=0, j=3).items(): run.controls[k].value = v")
    readouts = explorer.locator(".rpb-readout")
    expect(readouts).to_have_text(["1", "0", "3"])
    keyboard = notebook.page.keyboard
    explorer.get_by_role("slider", name="λ").focus()
    for name, texts in [
        ("λ", ["1.26", "0", "3"]),
        ("μ", ["1.26", "0.05", "3"]),
        ("j", ["1.26", "0.05", "4"]),
    ]:
        slider = explorer.get_by_role("slider", name=name, exact=True)
        expect(slider).to_be_focused()
        keyboard.press("ArrowUp")  # which JupyterLab would take to select another cell
        expect(readouts).to_have_text(texts)
        keyboard.press("Tab")
    expect(explorer.get_by_role("slider", name="λ")).to_have_attribute("aria-valuetext", "1.26")

    expect(explorer.get_by_role("button", name="Play or pause")).to_be_focused()
    keyboard.press("Enter")
    expect(readouts.last).to_have_text(str(value(notebook, "run.controls['j'].max")))
    expect(explorer.locator(".fa-play")).to_be_attached()  # it has stopped
    agrees(notebook, explorer, "run")

    explorer.get_by_role("combobox", name="bundle").press("ArrowDown")
    notebook.wait_in_kernel("run.controls['bundle'].value == 'lean'")

    explorer = shown(notebook, 1)
    explorer.get_by_role("checkbox", name="show f").press("Space")
    notebook.wait_in_kernel("not cuts.controls['net'].value")
    explorer.get_by_role("button", name="Clear").press("Enter")
    expect(explorer.get_by_role("img", name="With no cut")).to_be_visible()
    explorer.get_by_role("spinbutton", name="x_1 of a new point").fill("1.5")
    for key in ("Tab", "Tab", "Enter"):
        keyboard.press(key)
    expect(explorer.get_by_role("img", name="maximum of 1 cut")).to_be_visible()
    assert value(notebook, "cuts.controls['points'].value") == [[1.5, 0]]


def test_a_click_lands_where_it_is_aimed_and_the_camera_stays(notebook):
    explorer = shown(notebook, 1)
    notebook.execute("cuts.controls['points'].value = [(0, 0)]")
    agrees(notebook, explorer, "cuts")
    plot = explorer.locator(".js-plotly-plot")
    eye = "node => Object.values(node._fullLayout.scene2._scene.getCamera().eye)"
    at_rest = f"""async (node) => {{
        for (let last, still = 0; still < 5; last = String(({eye})(node))) {{
            await new Promise((done) => setTimeout(() => requestAnimationFrame(done), 100));
            still = String(({eye})(node)) === last ? still + 1 : 0;
        }}
        return ({eye})(node);
    }}"""
    first, mouse = plot.evaluate(at_rest), notebook.page.mouse
    # How far a drag turns the panel depends on the frame rate, so drag until it has turned.
    for _ in range(10):
        box = shown(notebook, 1).locator(".js-plotly-plot").bounding_box()
        mouse.move(box["x"] + 0.7 * box["width"], box["y"] + 150)
        mouse.down()
        for step in range(1, 5):
            mouse.move(box["x"] + (0.7 + step / 80) * box["width"], box["y"] + 150)
            notebook.page.evaluate("new Promise(requestAnimationFrame)")
        mouse.up()
        turned = plot.evaluate(at_rest)
        if turned != pytest.approx(first, abs=0.2):
            break
    else:
        pytest.fail("dragging does not turn the 3-D panel")

    target = explorer.locator(".rpb-target")
    box = target.bounding_box()
    target.click(position={"x": 0.75 * box["width"], "y": 0.75 * box["height"]})
    expect(explorer.get_by_role("img", name="maximum of 2 cuts")).to_be_visible()
    assert value(notebook, "cuts.controls['points'].value[-1]") == pytest.approx([1, -1], abs=0.04)
    assert plot.evaluate(eye) == pytest.approx(turned, abs=0.05)


def test_the_figure_follows_the_theme_and_has_no_toolbar(notebook):
    explorer = shown(notebook, 0)
    title = explorer.locator(".rpb-labels > span").first
    for name, color in [("Dark", "rgb(233, 236, 240)"), ("Light", "rgb(34, 43, 56)")]:
        notebook.command("apputils:change-theme", theme=f"JupyterLab {name}")
        expect(title).to_have_css("color", color)
        expect(explorer.locator("figcaption")).to_have_css("color", color)
    notebook.wait_until_ready()
    assert notebook.page.locator(".modebar-btn").count() == 0


def test_after_a_reload_the_figure_matches_its_controls(notebook):
    notebook.execute("for k, v in dict(lam=0.37, mu=1, j=2).items(): run.controls[k].value = v")
    before = value(notebook, "run.scene.caption")
    notebook.command("docmanager:save")
    notebook.page.reload()
    notebook.wait_until_ready()
    notebook.wait_for_figures()
    explorer = shown(notebook, 0)
    expect(explorer.locator(".rpb-readout")).to_have_text(["0.37", "1", "2"])
    expect(explorer.get_by_role("slider", name="j")).to_have_attribute("aria-valuetext", "2")
    assert value(notebook, "run.scene.caption") == before
    agrees(notebook, explorer, "run")
    explorer.get_by_role("slider", name="j").press("ArrowRight")
    expect(explorer.get_by_role("img", name="Iteration 3")).to_be_visible()


def test_clearing_restarting_and_a_second_notebook_need_no_more_plotly(notebook, server):
    sent = notebook.libraries
    notebook.command("notebook:clear-all-cell-outputs")
    notebook.page.evaluate(f"{KERNEL}.restart()")
    notebook.wait_until_ready()
    assert notebook.run_all() == []
    assert notebook.explorers.count() == 2

    notebook.command("docmanager:open", path=server.add(CELLS[:2]))
    notebook.wait_until_ready()
    assert notebook.run_all() == []
    explorer = shown(notebook, 0)
    explorer.get_by_role("slider", name="j").press("Home")
    expect(explorer.get_by_role("img", name="Iteration 1 ")).to_be_visible()
    assert notebook.libraries == sent


def test_no_request_left_the_machine(notebook, server):
    assert notebook.outside_requests(server) == []


def test_the_matplotlib_view_is_live_too(server, browser):
    with server.open(browser, [CELLS[0], "rt.use('matplotlib')", CELLS[1]]) as notebook:
        assert notebook.run_all() == []
        explorer = shown(notebook, 0)
        before = explorer.locator("img").get_attribute("src")
        notebook.drag(explorer.get_by_role("slider").last, 0.0)
        expect(explorer.get_by_role("img", name="Iteration 1 ")).to_be_visible()
        assert explorer.locator("img").get_attribute("src") != before
        assert notebook.libraries == 0
