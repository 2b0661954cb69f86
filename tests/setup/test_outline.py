"""How cells become slides."""

from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

import outline


def text(role, source):
    return new_markdown_cell(source, metadata={"slideshow": {"slide_type": role}})


def code(role, source, data, tags=()):
    metadata = {"slideshow": {"slide_type": role}, "tags": list(tags)}
    return new_code_cell(source, metadata=metadata, outputs=[new_output("display_data", data)])


def deck(*cells):
    return outline.slides(new_notebook(cells=[text("slide", "# Title\n\nWhy?"), *cells]))


def test_an_explorer_has_its_own_slide_under_the_latest_heading():
    _, figure, after = deck(
        text("notes", "## Cuts\n\nLong prose."),
        code("-", "rt.explore.cuts()", {"text/html": "<rpb-explorer></rpb-explorer>"}),
        text("notes", "What to notice."),
        text("-", "A remark."),
    )
    assert (figure.kind, figure.title, after.title) == ("figure", "Cuts", "Cuts")
    assert "explore.cuts" not in figure.body[0]
    assert "Long prose." in figure.notes[0] and "What to notice." in figure.notes[1]


def test_cells_continue_a_slide_step_through_it_or_stay_out():
    _, slide = deck(
        text("slide", "## Exercises\n\n### The first\n\nA question."),
        code("-", "hidden()", {"text/plain": "<b>"}, tags=["hide-input"]),
        text("fragment", "The answer."),
        text("skip", "The solution."),
    )
    assert slide.title == "The first"
    assert slide.body[1] == '<pre class="output">&lt;b&gt;</pre>'
    assert slide.body[2].startswith('<div class="fragment">')
    assert "solution" not in "".join(slide.body + slide.notes)


def test_mathematics_passes_through_markdown_unchanged():
    _, slide = deck(text("slide", r"$x^* <y^*$ and $\{a_1\,b_1\}$ in [two](02_two.ipynb)"))
    assert r"\(x^* &lt;y^*\)" in slide.body[0]
    assert r"\(\{a_1\,b_1\}\)" in slide.body[0]
    assert 'href="02_two.html"' in slide.body[0]
